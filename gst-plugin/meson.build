plugin_config = configuration_data()
plugin_config.set_quoted('FBL_PACKAGE_ORIGIN', get_option('package-origin'))
configure_file(output: 'plugin_config.h', configuration: plugin_config)

plugin = shared_module(
  'gstfastbilateral',
  files(
    'bilateral_element.cpp',
    'bit_packing.cpp',
    'cartoon_element.cpp',
    'detections.cpp',
    'frame_pairing.cpp',
    'joint_element.cpp',
    'joint_filter.cpp',
    'presets.cpp',
    'mapped_frame.cpp',
    'measurements_meta.cpp',
    'output_pool.cpp',
    'plugin.cpp',
    'preset_property.cpp',
    'video_effect.cpp',
  ),
  dependencies: [core_dep, gst_video, dependency('gstreamer-base-1.0'), dl],
  link_args: guest_link_args,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: build_options + quick_build_options,
  install: true,
  install_dir: get_option('libdir') / 'gstreamer-1.0',
)
plugin_dir = meson.current_build_dir()
meson.add_devenv({'GST_PLUGIN_PATH': plugin_dir})
