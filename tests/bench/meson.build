if not gst_video.found()
  error('The benchmarks need the GStreamer plugin')
endif

# OpenCV's pkg-config file comes only with all of OpenCV, and two of its libraries are enough.
opencv = dependency('opencv4', required: false, include_type: 'system')
if not opencv.found()
  opencv = declare_dependency(
    compile_args: ['-isystem', '/usr/include/opencv4'],
    dependencies: [cpp.find_library('opencv_imgproc'), cpp.find_library('opencv_core')],
  )
endif

executable(
  'bench',
  files('bench.cpp', 'peers.cpp', 'subjects.cpp', 'suite.cpp', 'uses.cpp'),
  dependencies: [
    harness_dep,
    opencv,
    dependency('benchmark'),
    dependency('libavfilter'),
    dependency('libavutil'),
  ],
  override_options: build_options,
)

executable('paper', 'paper.cpp', dependencies: support_dep, override_options: build_options)
