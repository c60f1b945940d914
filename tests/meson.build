# The tests take longer to compile than to run.
test_options = ['cpp_std=c++20', 'optimization=1', 'unity=on', 'unity_size=100']

test_data = meson.current_source_dir() / 'data'
support_dep = declare_dependency(
  link_with: static_library(
    'support',
    files('support/exact_filter.cpp', 'support/picture.cpp', 'support/samples.cpp', 'support/threads.cpp'),
    # The exact filter takes most of the tests' time, and is not what the sanitisers are for.
    cpp_args: ['-DFBL_TEST_DATA="@0@"'.format(test_data), '-fno-sanitize=all'],
    dependencies: core_dep,
    override_options: ['cpp_std=c++20', 'optimization=3'],
  ),
  include_directories: include_directories('.'),
  dependencies: core_dep,
)

if gst_video.found()
  gst_check = dependency('gstreamer-check-1.0')
  harness_dep = declare_dependency(
    link_with: static_library(
      'harness',
      files('support/harness.cpp', 'support/video.cpp'),
      cpp_args: '-DFBL_PLUGIN_FILE="@0@"'.format(plugin.full_path()),
      dependencies: [support_dep, gst_video, gst_check],
      override_options: test_options,
    ),
    dependencies: [support_dep, gst_video, gst_check],
  )
endif

if get_option('tests')
  gtest = dependency('gtest', main: true)
  allocations_dep = declare_dependency(
    link_whole: static_library('allocations', 'support/allocations.cpp', override_options: test_options),
  )
  api_calls_dep = declare_dependency(
    link_with: static_library(
      'api-calls',
      'support/api_calls.cpp',
      dependencies: fastbilateral_dep,
      override_options: test_options,
    ),
    include_directories: include_directories('.'),
    dependencies: fastbilateral_dep,
  )
  subdir('checkasm')
  subdir('core')
  subdir('hashes')
  if gst_video.found()
    subdir('plugin')
  endif
  if is_variable('controller_dep')
    subdir('camera')
  endif
  subdir('programs')
endif
if get_option('benchmarks')
  subdir('bench')
endif
