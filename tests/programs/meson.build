# Debian's GObject bindings are for Debian's Python, which need not be the first on the path.
python = get_option('python') ? python_installation : find_program('/usr/bin/python3', 'python3')

programs = {'PYTHONDONTWRITEBYTECODE': '1', 'LIBRARY': library.full_path()}
small_frames = executable(
  'small-frames',
  'small_frames.cpp',
  dependencies: api_calls_dep,
  override_options: test_options,
)
programs += {'SMALL_FRAMES': small_frames.full_path()}
cases = {'library_test': ['Library'], 'host_test': ['Host']}
if get_option('python')
  programs += {'PYTHONPATH': python_path, 'MODULE': '1'}
  cases += {'python_test': ['Pixels', 'Calls']}
endif
if gst_video.found()
  shared_module(
    'gstmockcamera',
    '../support/mock_camera.cpp',
    dependencies: gst_video,
    override_options: test_options,
  )
  programs += {'GST_PLUGIN_PATH': plugin_dir + ':' + meson.current_build_dir(), 'PLUGIN': plugin.full_path()}
  cases += {'guest_test': ['Guest'], 'presets_test': ['Presets']}
  cases += {'manual_test': ['Properties', 'Pipelines', 'Links']}
  cases += {'files_test': ['Readme', 'FileRecipe', 'DenoiseRecipe', 'Demo']}
  if get_option('examples')
    foreach name, program : examples
      programs += {name.to_upper(): program.full_path()}
    endforeach
    cases += {'examples_test': ['SmoothPgm', 'ToneMap', 'Animate', 'Stylise', 'Recipes']}
  endif
  if is_variable('camera')
    programs += {'CAMERA_APP': camera.full_path()}
    cases += {'camera_test': ['Controls', 'Sources', 'Outlets', 'Memory', 'CommandLine']}
    cases += {'camera_pipewire_test': ['Call', 'Sound']}
  endif
endif

foreach file, names : cases
  foreach name : names
    test(name, python, args: [files(file + '.py'), name], env: programs, suite: 'programs', timeout: 300)
  endforeach
endforeach
