core_tests = executable(
  'core-tests',
  files(
    'api/c_api_test.cpp',
    'api/out_of_memory_test.cpp',
    'api/packed_planes_test.cpp',
    'approximation/approximation_test.cpp',
    'base/memory_test.cpp',
    'base/simd_test.cpp',
    'base/threads_test.cpp',
    'cartoon/cartoon_test.cpp',
    'cartoon/likeness_test.cpp',
    'cartoon/stages_test.cpp',
    'engines/accuracy_test.cpp',
    'engines/mixture/properties_test.cpp',
    'engines/sat/lookup/lookup_test.cpp',
    'engines/sat/wide/summed_area_table_test.cpp',
    'engines/sat_full/formula_test.cpp',
    'filter/colour_test.cpp',
    'filter/denoise/denoiser_test.cpp',
    'filter/depth_test.cpp',
    'filter/filter_test.cpp',
    'filter/guided_test.cpp',
    'filter/holes_test.cpp',
    'filter/joint_test.cpp',
    'engines/planner_test.cpp',
    'filter/prepared_test.cpp',
    'filter/texture_test.cpp',
    'filter/time/history_test.cpp',
    'filter/upsampling_test.cpp',
    'image/alignment_test.cpp',
    'image/noise/differences_test.cpp',
    'image/noise/meter_test.cpp',
    'image/sheet_test.cpp',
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
