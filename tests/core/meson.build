core_tests = executable(
  'core-tests',
  files(
    'api/c_api_test.cpp',
    'approximation/approximation_test.cpp',
    'base/simd_test.cpp',
    'base/threads_test.cpp',
    'cartoon/cartoon_test.cpp',
    'effects/colour_test.cpp',
    'effects/depth_test.cpp',
    'effects/filter_test.cpp',
    'effects/guided_test.cpp',
    'effects/joint_test.cpp',
    'effects/prepared_test.cpp',
    'engines/accuracy_test.cpp',
    'engines/planner_test.cpp',
    'engines/sat/summed_area_table_test.cpp',
    'engines/sat_full/formula_test.cpp',
  ),
  dependencies: [allocations_dep, support_dep, fastbilateral_dep, gtest],
  override_options: test_options,
)
test('core', core_tests, suite: 'core', protocol: 'gtest', timeout: 600)
