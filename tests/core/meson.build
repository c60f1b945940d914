core_tests = executable(
  'core-tests',
  files(
    'api/c_api_test.cpp',
    'api/filter_test.cpp',
    'api/out_of_memory_test.cpp',
    'api/packed_planes_test.cpp',
    'api/prepared_test.cpp',
    'approximation/approximation_test.cpp',
    'base/memory_test.cpp',
    'base/simd_test.cpp',
    'base/threads_test.cpp',
    'effects/cartoon/cartoon_test.cpp',
    'effects/cartoon/likeness_test.cpp',
    'effects/joint/guided_test.cpp',
    'effects/joint/joint_test.cpp',
    'effects/joint/upsampling_test.cpp',
    'effects/resources_test.cpp',
    'effects/smooth/colour_test.cpp',
    'effects/smooth/denoise_test.cpp',
    'effects/smooth/depth_test.cpp',
    'effects/smooth/hole_filling_test.cpp',
    'effects/smooth/temporal_test.cpp',
    'effects/smooth/texture_test.cpp',
    'engines/accuracy_test.cpp',
    'engines/mixture/properties_test.cpp',
    'engines/planner_test.cpp',
    'engines/sat/lookup/lookup_test.cpp',
    'engines/sat/general/summed_area_table_test.cpp',
    'engines/sat_full/formula_test.cpp',
    'pipeline/pipeline_test.cpp',
    'stages/blend_test.cpp',
    'stages/cartoon_test.cpp',
    'stages/noise/differences_test.cpp',
    'stages/noise/estimation_test.cpp',
    'stages/resample_test.cpp',
    'stages/temporal/motion_compensation_test.cpp',
  ),
  dependencies: [allocations_dep, support_dep, api_calls_dep, gtest],
  override_options: test_options,
)

# In parts, so that Meson can run them side by side.
shards = 3
foreach shard : range(shards)
  test(
    'core-@0@'.format(shard + 1),
    core_tests,
    env: {'GTEST_TOTAL_SHARDS': shards.to_string(), 'GTEST_SHARD_INDEX': shard.to_string()},
    suite: 'core',
    protocol: 'gtest',
    timeout: 600,
  )
endforeach
