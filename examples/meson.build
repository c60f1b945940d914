examples = {
  'smooth_pgm': executable('smooth_pgm', 'smooth_pgm.c', dependencies: fastbilateral_dep),
  'tone_map': executable(
    'tone_map',
    'tone_map.cpp',
    dependencies: fastbilateral_dep,
    override_options: build_options,
  ),
}

if gst_video.found()
  examples += {
    'animate': executable(
      'animate',
      'animate.cpp',
      dependencies: [dependency('gstreamer-app-1.0'), dependency('gstreamer-controller-1.0')],
      override_options: build_options,
    ),
  }
  endif
