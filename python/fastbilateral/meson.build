python_installation = import('python').find_installation()

# The C API is linked in, so the module needs no libfastbilateral.
python_installation.extension_module(
  '_core',
  ['_core.cpp', '_gil.c', api_sources],
  dependencies: [
    core_dep,
    dependency('pybind11', include_type: 'system'),
    python_installation.dependency().as_system(),
  ],
  c_args: '-fno-exceptions',
  # With a name of its own here, pybind11 hands our exceptions to no other module's translators.
  cpp_args: '-DPYBIND11_COMPILER_TYPE="_fastbilateral"',
  link_args: guest_link_args + cpp.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  gnu_symbol_visibility: 'inlineshidden',
  override_options: build_options,
  install: true,
  subdir: 'fastbilateral',
)

package_files = ['__init__.py', '_arrays.py', '_core.pyi', '_options.py', '_stream.py', 'py.typed']
python_installation.install_sources(package_files, subdir: 'fastbilateral', pure: false)

# So that the build folder can be imported too.
foreach file : package_files
  configure_file(input: file, output: file, copy: true)
endforeach
python_path = meson.project_build_root() / 'python'
