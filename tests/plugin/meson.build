plugin_tests = executable(
  'plugin-tests',
  files(
    'bit_packing_test.cpp',
    'colour_test.cpp',
    'formats_test.cpp',
    'geometry_test.cpp',
    'joint_test.cpp',
    'limits_test.cpp',
    'live_test.cpp',
    'out_of_memory_test.cpp',
    'pictures_test.cpp',
    'presets_test.cpp',
    'regions_test.cpp',
    'sharing_test.cpp',
    'stream_test.cpp',
    'time_test.cpp',
  ),
  get_option('b_sanitize').contains('thread') ? files('../support/glib_locks.cpp') : [],
  dependencies: [allocations_dep, dl, harness_dep, gtest, dependency('gstreamer-controller-1.0')],
  override_options: test_options,
)
test('plugin', plugin_tests, suite: 'plugin', protocol: 'gtest', depends: plugin, timeout: 600)
