project(
  'fastbilateral',
  'c',
  'cpp',
  version: run_command(
    'sh',
    files('scripts/version.sh', 'core/include/fastbilateral.h'),
    check: true,
  ).stdout().strip(),
  license: 'MIT',
  meson_version: '>= 0.61',
  default_options: ['buildtype=release', 'c_std=c99', 'cpp_std=c++20', 'warning_level=2'],
)

cpp = meson.get_compiler('cpp')
add_project_arguments('-DFBL_VERSION="@0@"'.format(meson.project_version()), language: 'cpp')

# Assertions, ours and the standard library's, are on only when the tests are built.
add_project_arguments(get_option('tests') ? '-D_GLIBCXX_ASSERTIONS' : '-DNDEBUG', language: 'cpp')

# A parent project's defaults override ours, and unoptimised kernels are a hundred times slower.
build_options = ['cpp_std=c++20']
if meson.is_subproject()
  build_options += 'optimization=3'
endif

# A build for this machine alone is one that somebody is waiting for.
quick_build_options = get_option('simd') == 'native' ? ['unity=on', 'unity_size=30'] : []

# Unloading a library that has used libgomp can crash, so ours stay loaded. They call their own
# copies of the standard library's templates, since another's may be bound to the wrong unwinder.
guest_link_args = cpp.get_supported_link_arguments('-Wl,-z,nodelete', '-Wl,-Bsymbolic')

dl = cpp.find_library('dl', required: false)

subdir('core')

gst_video = dependency('gstreamer-video-1.0', version: '>= 1.20', required: get_option('gstreamer'))
if gst_video.found()
  subdir('gst-plugin')
  subdir('apps/camera')
endif
# A parent project wants the library, and must not start to install a program unasked.
if get_option('cli').enabled() or not meson.is_subproject()
  subdir('apps/cli')
endif
if get_option('python')
  subdir('python')
endif
if get_option('examples')
  subdir('examples')
endif
if get_option('tests') or get_option('benchmarks')
  subdir('tests')
endif
