public_headers = include_directories('include')
core_headers = include_directories('include', 'src')
highway = dependency('libhwy', version: '>= 1.0.3')
xxhash = dependency('libxxhash', version: '>= 0.8')
core_needs = [highway, xxhash, dependency('openmp'), dependency('threads'), dl]

# The source says why. On 32-bit Arm libstdc++ itself resumes exceptions, so nothing is needed.
unwinder_source = []
unwinder_link_args = []
if host_machine.system() == 'linux' and host_machine.cpu_family() != 'arm'
  unwinder_source = files('src/base/unwinder.c')
  unwinder_link_args = '-Wl,--wrap=_Unwind_Resume,--wrap=__gxx_personality_v0'
endif

# The kernels need vectors of a size known when compiling, so machines with SVE run the NEON code.
# The AVX-512 ones need the byte permutations of Ice Lake and Zen 4, so earlier CPUs run AVX2.
# From Highway 1.0.4, HWY_NEON needs AES, which we do not use and a Raspberry Pi 3 or 4 lacks.
neon = highway.version().version_compare('>= 1.0.4') ? 'HWY_NEON_WITHOUT_AES' : 'HWY_NEON'
vector_targets = ['HWY_AVX3_DL', 'HWY_AVX2', 'HWY_SSE4', neon]

if get_option('simd') == 'native'
  if not meson.can_run_host_binaries()
    error('simd=native needs to run a program on the machine that the build is for')
  endif
  best_target = []
  foreach target : vector_targets
    probe = '#include <hwy/targets.h>\nint main() { return (hwy::SupportedTargets() & @0@) == 0; }'
    if cpp.run(probe.format(target), dependencies: highway, name: target).returncode() == 0
      best_target = [target]
      break
    endif
  endforeach
  vector_targets = best_target
endif

# Highway always needs one of the last two, as its baseline.
simd_targets = [
  '-DHWY_WANT_AVX3_DL',
  '-DHWY_DISABLED_TARGETS=~(@0@)'.format('|'.join(vector_targets + ['HWY_EMU128', 'HWY_SCALAR'])),
]

# GCC 12's AVX-512 header initialises a variable with itself. Highway silences the warning with a
# pragma, which does not reach a header that was precompiled.
intrinsics_args = cpp.get_id() == 'gcc' ? ['-Wno-init-self'] : []

# Highway compiles each of these once for every SIMD target.
simd_sources = files(
  'src/base/simd_target.cpp',
  'src/engines/direct/bytes/kernel.cpp',
  'src/engines/direct/floats/kernel.cpp',
  'src/engines/mixture/kernel.cpp',
  'src/engines/quantised.cpp',
  'src/engines/sat/general/kernel.cpp',
  'src/engines/sat/lookup/kernel.cpp',
  'src/engines/sat_full/kernel.cpp',
  'src/stages/blend.cpp',
  'src/stages/blur.cpp',
  'src/stages/cartoon/band_strength.cpp',
  'src/stages/cartoon/canvas.cpp',
  'src/stages/cartoon/edges.cpp',
  'src/stages/cartoon/flow.cpp',
  'src/stages/cartoon/lines.cpp',
  'src/stages/cartoon/paint.cpp',
  'src/stages/cartoon/shading.cpp',
  'src/stages/cartoon/sketch.cpp',
  'src/stages/cartoon/strokes.cpp',
  'src/stages/cartoon/watercolour.cpp',
  'src/stages/denoise/opponent.cpp',
  'src/stages/denoise/pyramid.cpp',
  'src/stages/depth.cpp',
  'src/stages/exposure/base_layer.cpp',
  'src/stages/exposure/brighten.cpp',
  'src/stages/exposure/metering.cpp',
  'src/stages/hole_filling/hole_filling.cpp',
  'src/stages/io/bounds.cpp',
  'src/stages/io/pack.cpp',
  'src/stages/io/rgb.cpp',
  'src/stages/io/unpack.cpp',
  'src/stages/noise/differences.cpp',
  'src/stages/noise/estimation.cpp',
  'src/stages/noise/samples.cpp',
  'src/stages/region_mask.cpp',
  'src/stages/resample.cpp',
  'src/stages/temporal/attenuation.cpp',
  'src/stages/temporal/guided_average.cpp',
  'src/stages/temporal/hysteresis.cpp',
  'src/stages/temporal/integral_projections.cpp',
  'src/stages/temporal/kalman_gain.cpp',
  'src/stages/temporal/motion_compensation.cpp',
  'src/stages/temporal/patches.cpp',
  'src/stages/temporal/recursive_filter.cpp',
  'src/stages/texture_mask.cpp',
  'src/stages/upsampling.cpp',
)

plain_sources = files(
  'src/api/filter.cpp',
  'src/api/region_tracker.cpp',
  'src/approximation/boxes.cpp',
  'src/approximation/cosine_approximation.cpp',
  'src/approximation/haar_approximation.cpp',
  'src/approximation/kernel.cpp',
  'src/approximation/truncation.cpp',
  'src/base/host.cpp',
  'src/base/memory.cpp',
  'src/base/thread_permit.cpp',
  'src/base/thread_pool.cpp',
  'src/effects/cartoon.cpp',
  'src/effects/joint.cpp',
  'src/effects/smooth.cpp',
  'src/engines/direct/bytes/plan.cpp',
  'src/engines/direct/engine.cpp',
  'src/engines/direct/floats/plan.cpp',
  'src/engines/direct/window.cpp',
  'src/engines/mixture/plan.cpp',
  'src/engines/pass/options.cpp',
  'src/engines/pass/pass.cpp',
  'src/engines/pass/pass_spec.cpp',
  'src/engines/pass/scales.cpp',
  'src/engines/planner.cpp',
  'src/engines/sat/engine.cpp',
  'src/engines/sat/general/level_profiles.cpp',
  'src/engines/sat/general/plan.cpp',
  'src/engines/sat/lookup/cell_histograms.cpp',
  'src/engines/sat/lookup/cell_size.cpp',
  'src/engines/sat/lookup/nested_boxes.cpp',
  'src/engines/sat/lookup/plan.cpp',
  'src/engines/sat/lookup/range_axis.cpp',
  'src/engines/sat/lookup/table_format.cpp',
  'src/engines/sat/range_fit.cpp',
  'src/engines/sat/range_tables.cpp',
  'src/engines/sat/spatial_grid.cpp',
  'src/engines/sat_full/plan.cpp',
  'src/image/frame.cpp',
  'src/image/levels.cpp',
  'src/image/plane.cpp',
  'src/pipeline/buffer_pool.cpp',
  'src/pipeline/builder.cpp',
  'src/pipeline/executor.cpp',
  'src/pipeline/graph.cpp',
  'src/stages/bilateral.cpp',
  'src/stages/cartoon/plan.cpp',
  'src/stages/cartoon/texture.cpp',
  'src/stages/cartoon/tone.cpp',
  'src/stages/denoise/denoise.cpp',
  'src/stages/exposure/auto_exposure.cpp',
  'src/stages/hole_filling/known_pixels.cpp',
  'src/stages/noise/estimator.cpp',
  'src/stages/noise/model.cpp',
  'src/stages/noise/tracker.cpp',
  'src/stages/sharing.cpp',
  'src/stages/temporal/frame_hash.cpp',
  'src/stages/temporal/global_motion.cpp',
  'src/stages/temporal/history.cpp',
  'src/stages/temporal/temporal_filter.cpp',
)

# A library of their own lets these be a unity build, which Highway's sources cannot join.
plain_library = static_library(
  'fastbilateral-plain',
  plain_sources,
  cpp_args: simd_targets,
  include_directories: core_headers,
  dependencies: core_needs,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: build_options + quick_build_options,
  pic: true,
)

core = static_library(
  'fastbilateral-core',
  simd_sources,
  unwinder_source,
  link_whole: plain_library,
  cpp_args: simd_targets + intrinsics_args,
  cpp_pch: 'pch/precompiled.h',
  include_directories: core_headers,
  dependencies: core_needs,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: build_options,
  pic: true,
)

# The C++ interface, for the plugin and the tests. It is not installed, and may change.
core_dep = declare_dependency(
  link_with: core,
  link_args: unwinder_link_args,
  compile_args: simd_targets,
  include_directories: core_headers,
  dependencies: core_needs,
)

api_sources = files('src/api/c_api.cpp', 'src/api/conversions.cpp')
exports = meson.current_source_dir() / 'src/api/exports.map'
library = shared_library(
  'fastbilateral',
  api_sources,
  dependencies: core_dep,
  link_args: guest_link_args + (host_machine.system() == 'darwin' ? [] : '-Wl,--version-script=' + exports),
  link_depends: exports,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: build_options,
  version: meson.project_version(),
  install: not get_option('python'),
)

if not get_option('python')
  install_headers('include/fastbilateral.h', 'include/fastbilateral.hpp')
  import('pkgconfig').generate(
    library,
    description: 'Edge-preserving smoothing in time that does not grow with the radius',
  )
  foreach file : ['fastbilateral-config.cmake', 'fastbilateral-config-version.cmake']
    configure_file(
      input: 'cmake' / file + '.in',
      output: file,
      configuration: {
        'VERSION': meson.project_version(),
        'LIBRARY': import('fs').name(library.full_path()),
        'LIBDIR': get_option('prefix') / get_option('libdir'),
        'INCLUDEDIR': get_option('prefix') / get_option('includedir'),
        'POINTER_SIZE': cpp.sizeof('void*'),
      },
      install_dir: get_option('libdir') / 'cmake/fastbilateral',
    )
  endforeach
endif

fastbilateral_dep = declare_dependency(link_with: library, include_directories: public_headers)
meson.override_dependency('fastbilateral', fastbilateral_dep)
