cli11 = dependency('CLI11', version: '>= 2.1', required: get_option('cli'), include_type: 'system')
if not cli11.found()
  subdir_done()
endif

# These are the versions in FFmpeg 5.1.
ffmpeg = []
has_ffmpeg = true
foreach name, version : {'avcodec': '59.37', 'avfilter': '8.44', 'avformat': '59.27', 'avutil': '57.28'}
  part = dependency('lib' + name, version: '>= ' + version, required: get_option('ffmpeg'), include_type: 'system')
  has_ffmpeg = has_ffmpeg and part.found()
  ffmpeg += part
endforeach
vips = dependency('vips-cpp', version: '>= 8.13', required: get_option('vips'), include_type: 'system')
if not has_ffmpeg and not vips.found()
  assert(not get_option('cli').enabled(), 'the command needs FFmpeg or libvips')
  subdir_done()
endif

cli_needs = [fastbilateral_dep, cli11, dependency('threads')]
cli_sources = files(
  'arguments.cpp',
  'effect.cpp',
  'effect_flags.cpp',
  'main.cpp',
  'output_file.cpp',
  'report.cpp',
)
if has_ffmpeg
  cli_needs += ffmpeg
  cli_sources += files(
    'video/audio_transcoder.cpp',
    'video/codec.cpp',
    'video/container.cpp',
    'video/converter.cpp',
    'video/demuxer.cpp',
    'video/encoder.cpp',
    'video/encoding.cpp',
    'video/ffmpeg.cpp',
    'video/filter_graph.cpp',
    'video/filter_video.cpp',
    'video/frames.cpp',
    'video/input.cpp',
    'video/metadata.cpp',
    'video/muxer.cpp',
    'video/output.cpp',
    'video/picture_format.cpp',
    'video/side_data.cpp',
    'video/subtitle_transcoder.cpp',
    'video/timeline.cpp',
    'video/verify.cpp',
  )
endif
if vips.found()
  cli_needs += vips
  cli_sources += files('photo/filter_photo.cpp', 'photo/load.cpp', 'photo/save.cpp', 'photo/tiff_exif.cpp')
endif

command = executable(
  'fastbilateral',
  cli_sources,
  cpp_args: ['-DFBL_HAS_FFMPEG=@0@'.format(has_ffmpeg), '-DFBL_HAS_VIPS=@0@'.format(vips.found())],
  dependencies: cli_needs,
  # Its headers take longer to compile than its code, and the libraries do all the heavy work.
  override_options: ['cpp_std=c++20', 'optimization=1', 'unity=on', 'unity_size=100'],
  install: true,
  install_rpath: get_option('prefix') == '/usr' ? '' : get_option('prefix') / get_option('libdir'),
)
configure_file(
  input: 'fastbilateral.1.in',
  output: '@BASENAME@',
  configuration: {'VERSION': meson.project_version()},
  install_dir: get_option('mandir') / 'man1',
)
install_data(
  'completion.bash',
  rename: 'fastbilateral',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
