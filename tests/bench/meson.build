if not gst_video.found()
  error('The benchmarks need the GStreamer plugin')
endif

peers_prefix = get_option('peers')
if peers_prefix != ''
  # By their paths, since the prefix's pkg-config files would replace GLib and GStreamer too. They
  # may need a newer libstdc++ than the compiler's, which the prefix then has.
  peer_args = []
  foreach folder : ['include', 'include/opencv4', 'include/opencv5']
    peer_args += ['-isystem', peers_prefix / folder]
  endforeach
  peers = [declare_dependency(compile_args: peer_args, link_args: '-Wl,--allow-shlib-undefined')]
  foreach name : ['opencv_imgproc', 'opencv_core', 'avfilter', 'avutil']
    peers += cpp.find_library(name, dirs: peers_prefix / 'lib')
  endforeach
else
  # OpenCV's pkg-config file comes only with all of OpenCV, and two of its libraries are enough.
  opencv = dependency('opencv4', required: false, include_type: 'system')
  if not opencv.found()
    opencv = declare_dependency(
      compile_args: ['-isystem', '/usr/include/opencv4'],
      dependencies: [cpp.find_library('opencv_imgproc'), cpp.find_library('opencv_core')],
    )
  endif
  peers = [opencv, dependency('libavfilter'), dependency('libavutil')]
endif

executable(
  'bench',
  files(
    'bench.cpp',
    'calls.cpp',
    'library.cpp',
    'peers.cpp',
    'subjects.cpp',
    'suite.cpp',
    'uses.cpp',
  ),
  cpp_args: '-DFBL_LIBRARY_FILE="@0@"'.format(library.full_path()),
  dependencies: [harness_dep, peers, dependency('benchmark')],
  override_options: build_options,
)

executable('paper', 'paper.cpp', dependencies: support_dep, override_options: build_options)
