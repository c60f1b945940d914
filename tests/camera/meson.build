camera_tests = executable(
  'camera-tests',
  files('effects_test.cpp', 'modes_test.cpp', 'virtual_camera_test.cpp'),
  dependencies: [controller_dep, gtest],
  override_options: test_options,
)
test(
  'camera',
  camera_tests,
  env: {'GST_PLUGIN_PATH': plugin_dir, 'XDG_DATA_HOME': meson.current_build_dir()},
  depends: plugin,
  protocol: 'gtest',
  suite: 'programs',
)
