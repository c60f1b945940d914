camera_tests = executable(
  'camera-tests',
  files('modes_test.cpp', 'virtual_camera_test.cpp'),
  dependencies: [controller_dep, gtest],
  override_options: test_options,
)
test('camera', camera_tests, protocol: 'gtest', suite: 'programs')
