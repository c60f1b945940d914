gtk = dependency('gtk+-3.0', required: get_option('gtk'), include_type: 'system')
if not gtk.found()
  subdir_done()
endif

# Its headers take longer to compile than its code.
camera_options = build_options + ['unity=on', 'unity_size=100']

# All but the window, which the tests link too.
controller_needs = [gst_video, dependency('gstreamer-app-1.0'), dependency('threads')]
controller_dep = declare_dependency(
  link_with: static_library(
    'controller',
    files(
      'controller.cpp',
      'devices.cpp',
      'effect_stack.cpp',
      'effects.cpp',
      'element_settings.cpp',
      'files.cpp',
      'frames.cpp',
      'modes.cpp',
      'pipeline.cpp',
      'player.cpp',
      'presets.cpp',
      'recorder.cpp',
      'settings.cpp',
      'sound.cpp',
      'sources.cpp',
      'stored_effects.cpp',
      'tone_map_element.cpp',
      'tone_mapper.cpp',
      'video_output.cpp',
      'virtual_camera.cpp',
    ),
    dependencies: controller_needs,
    override_options: camera_options,
  ),
  include_directories: include_directories('.'),
  dependencies: controller_needs,
)

application_id = 'org.fastbilateral.camera'
camera = executable(
  'fastbilateral-camera',
  files('controls.cpp', 'main.cpp', 'preview.cpp', 'sliders.cpp', 'widgets.cpp', 'window.cpp'),
  cpp_args: '-DFBL_APPLICATION_ID="@0@"'.format(application_id),
  dependencies: [controller_dep, gtk],
  override_options: camera_options,
  install: true,
)
install_data(application_id + '.desktop', install_dir: get_option('datadir') / 'applications')
install_data(application_id + '.svg', install_dir: get_option('datadir') / 'icons/hicolor/scalable/apps')
install_data(application_id + '.metainfo.xml', install_dir: get_option('datadir') / 'metainfo')
configure_file(
  input: 'fastbilateral-camera.1.in',
  output: '@BASENAME@',
  configuration: {'VERSION': meson.project_version()},
  install_dir: get_option('mandir') / 'man1',
)
