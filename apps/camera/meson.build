gtk = dependency('gtk+-3.0', required: get_option('gtk'), include_type: 'system')
if not gtk.found()
  subdir_done()
endif

# Its headers take longer to compile than its code.
camera_options = build_options + ['unity=on', 'unity_size=100']

# All but the window, which the tests link too.
studio_needs = [gst_video, dependency('gstreamer-app-1.0'), dependency('threads')]
studio_dep = declare_dependency(
  link_with: static_library(
    'studio',
    files(
      'devices.cpp',
      'effects.cpp',
      'files.cpp',
      'frames.cpp',
      'modes.cpp',
      'outlet.cpp',
      'pipeline.cpp',
      'player.cpp',
      'recorder.cpp',
      'settings.cpp',
      'sound.cpp',
      'sources.cpp',
      'studio.cpp',
      'tone_map_element.cpp',
      'tone_mapper.cpp',
      'virtual_camera.cpp',
    ),
    dependencies: studio_needs,
    override_options: camera_options,
  ),
  include_directories: include_directories('.'),
  dependencies: studio_needs,
)

camera = executable(
  'fastbilateral-camera',
  files('controls.cpp', 'main.cpp', 'preview.cpp', 'widgets.cpp', 'window.cpp'),
  dependencies: [studio_dep, gtk],
  override_options: camera_options,
  install: true,
)
install_data('fastbilateral-camera.desktop', install_dir: get_option('datadir') / 'applications')
install_data('fastbilateral-camera.svg', install_dir: get_option('datadir') / 'icons/hicolor/scalable/apps')
install_data('org.fastbilateral.camera.metainfo.xml', install_dir: get_option('datadir') / 'metainfo')
