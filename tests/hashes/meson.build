executable(
  'output-hashes',
  'output_hashes.cpp',
  dependencies: support_dep,
  override_options: test_options,
)
