checkasm = executable(
  'checkasm',
  files('cases.cpp', 'checkasm.cpp', 'forced_pass.cpp'),
  dependencies: [support_dep, dependency('gtest')],
  override_options: test_options,
)
test('checkasm', checkasm, suite: 'core', protocol: 'gtest', timeout: 600)
