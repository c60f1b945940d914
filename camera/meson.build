gtk = dependency('gtk+-3.0', required: get_option('gtk'), include_type: 'system')
if not gtk.found()
  subdir_done()
endif

camera = executable(
  'fastbilateral-camera',
  files(
    'controls.cpp',
    'files.cpp',
    'main.cpp',
    'outlet.cpp',
    'player.cpp',
    'sources.cpp',
    'studio.cpp',
    'window.cpp',
  ),
  dependencies: [gst_video, dependency('gstreamer-app-1.0'), gtk],
  override_options: build_options,
  install: true,
)
install_data('fastbilateral-camera.desktop', install_dir: get_option('datadir') / 'applications')
