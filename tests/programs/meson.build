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
if get_option('python')
  programs += {'PYTHONPATH': python_path, 'MODULE': '1'}
endif
if is_variable('command') and has_ffmpeg and vips.found()
  programs += {'COMMAND': command.full_path()}
endif
if gst_video.found()
  shared_module(
    'gstmockcamera',
    '../support/mock_camera.cpp',
    dependencies: gst_video,
    override_options: test_options,
  )
  programs += {'GST_PLUGIN_PATH': plugin_dir + ':' + meson.current_build_dir(), 'PLUGIN': plugin.full_path()}
  if get_option('examples')
    foreach name, program : examples
      programs += {name.to_upper(): program.full_path()}
    endforeach
  endif
  if is_variable('camera')
    programs += {'CAMERA_APP': camera.full_path()}
  endif
endif

# A file skips its tests if the programs that they need are not built.
runner = files('run.py')
foreach file : run_command(python, runner, '--list', check: true).stdout().split()
  test(
    file.replace('_test.py', ''),
    python,
    args: [runner, file],
    env: programs,
    protocol: 'tap',
    suite: 'programs',
    timeout: 900,
  )
endforeach
