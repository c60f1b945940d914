#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <new>
#include <vector>

#include "api/conversions.h"
#include "api/filter.h"
#include "api/region_tracker.h"
#include "base/error.h"
#include "effects/presets.h"
#include "fastbilateral.h"

struct fbl_filter {  // NOLINT(readability-identifier-naming): named by the C header.
  fbl::Filter filter;
  fbl::FilterSettings settings;
  fbl::RegionTracker tracker;
  std::vector<fbl::Rect> detections;
  std::vector<fbl::Region> regions;
  std::vector<fbl::Plane> sources;
  std::vector<fbl::Plane> outputs;
  std::array<char, 512> error{};  // Fixed, so that running out of memory can be reported.
};

namespace {

// Runs a call, and turns whatever it throws into a status and a message.
template <typename Call>
fbl_status guarded(fbl_filter* filter, const Call& call) noexcept {
  if (filter == nullptr) return FBL_ERROR_INVALID_ARGUMENT;
  const auto finish = [filter](fbl_status status, const char* message) {
    static_cast<void>(std::snprintf(filter->error.data(), filter->error.size(), "%s", message));
    return status;
  };
  try {
    filter->filter.set_threads(filter->settings.threads);
    call();
    return finish(FBL_OK, "");
  } catch (const fbl::Error& error) {
    return finish(error.kind() == fbl::ErrorKind::kLimitExceeded ? FBL_ERROR_LIMIT_EXCEEDED
                                                                 : FBL_ERROR_INVALID_ARGUMENT,
                  error.what());
  } catch (const std::bad_alloc&) {
    filter->filter.reset_history();  // The history may or may not hold the frame that failed.
    return finish(FBL_ERROR_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return finish(FBL_ERROR_SYSTEM, error.what());
  } catch (...) {
    return finish(FBL_ERROR_SYSTEM, "a kernel function threw an exception");
  }
}

template <typename Struct>
void initialise(Struct* options, std::size_t size, Struct defaults) {
  if (options == nullptr) return;
  defaults.size = size;
  std::memset(options, 0, size);
  std::memcpy(options, &defaults, std::min(size, sizeof(Struct)));
}

fbl_preset preset_at(std::span<const fbl::Preset> presets, std::size_t index) {
  if (index >= presets.size()) return {};
  return {presets[index].name, presets[index].description};
}

// A struct from an older header is shorter, and gets only the fields that it has.
template <typename Values, typename Struct>
fbl_status load_preset(std::span<const fbl::Preset> presets, const char* name, Struct* options) {
  if (options == nullptr || name == nullptr) return FBL_ERROR_INVALID_ARGUMENT;
  const fbl::Preset* preset = fbl::find_preset(presets, name);
  const std::size_t size = options->size;
  if (preset == nullptr || size < sizeof size || size > sizeof(Struct))
    return FBL_ERROR_INVALID_ARGUMENT;
  Struct whole{};
  std::memcpy(&whole, options, size);
  std::get<Values>(preset->values).copy_to(whole);
  std::memcpy(options, &whole, size);
  return FBL_OK;
}

std::span<const fbl::Plane> convert(const fbl_plane* planes, std::size_t count, const char* name,
                                    std::vector<fbl::Plane>& storage) {
  storage.clear();
  for (std::size_t i = 0; i < count; ++i) storage.push_back(fbl::from_c(planes + i, name));
  return storage;
}

void filter_through(fbl_filter& filter, const fbl::Guide& guide, const fbl_plane* sources,
                    const fbl_plane* outputs, std::size_t count) {
  convert(sources, count, "the array of sources", filter.sources);
  convert(outputs, count, "the array of outputs", filter.outputs);
  filter.filter.filter_guided(guide, filter.sources, filter.outputs);
}

}  // namespace

extern "C" {

const char* fbl_version(void) { return FBL_VERSION; }

const char* fbl_status_string(fbl_status status) {
  switch (status) {
    case FBL_OK:
      return "success";
    case FBL_ERROR_INVALID_ARGUMENT:
      return "invalid argument";
    case FBL_ERROR_LIMIT_EXCEEDED:
      return "limit exceeded";
    case FBL_ERROR_OUT_OF_MEMORY:
      return "out of memory";
    case FBL_ERROR_SYSTEM:
      return "system error";
  }
  return "unknown status";
}

void fbl_options_init(fbl_options* options, size_t size) {
  initialise(options, size, fbl::default_c_options());
}

void fbl_cartoon_options_init(fbl_cartoon_options* options, size_t size) {
  initialise(options, size, fbl::default_c_cartoon_options());
}

fbl_preset fbl_options_preset(size_t index) { return preset_at(fbl::kSmoothingPresets, index); }

fbl_preset fbl_cartoon_options_preset(size_t index) {
  return preset_at(fbl::kCartoonPresets, index);
}

fbl_status fbl_options_load_preset(fbl_options* options, const char* name) {
  return load_preset<fbl::SmoothingValues>(fbl::kSmoothingPresets, name, options);
}

fbl_status fbl_cartoon_options_load_preset(fbl_cartoon_options* options, const char* name) {
  return load_preset<fbl::CartoonValues>(fbl::kCartoonPresets, name, options);
}

fbl_filter* fbl_filter_create(void) try { return new fbl_filter; } catch (const std::bad_alloc&) {
  return nullptr;
}

void fbl_filter_destroy(fbl_filter* filter) { delete filter; }

const char* fbl_filter_error(const fbl_filter* filter) {
  return filter == nullptr ? "the filter is null" : filter->error.data();
}

fbl_status fbl_filter_set_options(fbl_filter* filter, const fbl_options* options) {
  return guarded(filter, [&] {
    fbl::FilterSettings converted = fbl::from_c(options);
    filter->filter.set_options(converted.options);
    filter->settings = std::move(converted);
  });
}

fbl_status fbl_filter_plane(fbl_filter* filter, const fbl_plane* source, const fbl_plane* output) {
  return guarded(filter, [&] {
    filter->filter.filter_plane(fbl::from_c(source, "the source"),
                                fbl::from_c(output, "the output"));
  });
}

fbl_status fbl_filter_color(fbl_filter* filter, const fbl_guide* picture,
                            const fbl_plane* outputs) {
  return guarded(filter, [&] {
    const fbl::Guide channels = fbl::from_c(picture, "the picture");
    filter->filter.filter_colour(
        channels, convert(outputs, channels.count, "the array of outputs", filter->outputs));
  });
}

fbl_status fbl_filter_guided(fbl_filter* filter, const fbl_guide* guide, const fbl_plane* sources,
                             const fbl_plane* outputs, size_t count) {
  return guarded(filter, [&] {
    filter_through(*filter, fbl::from_c(guide, "the guide"), sources, outputs, count);
  });
}

fbl_status fbl_filter_joint(fbl_filter* filter, const fbl_plane* guide, const fbl_plane* sources,
                            const fbl_plane* outputs, size_t count) {
  return guarded(filter, [&] {
    filter_through(*filter, {.channels = {fbl::from_c(guide, "the guide")}}, sources, outputs,
                   count);
  });
}

fbl_status fbl_filter_frame(fbl_filter* filter, const fbl_frame* frame) {
  return fbl_filter_frame_alpha(filter, frame, nullptr);
}

fbl_status fbl_filter_frame_alpha(fbl_filter* filter, const fbl_frame* frame,
                                  const fbl_plane* alpha) {
  return guarded(filter, [&] { filter->filter.filter_frame(fbl::from_c(frame, alpha)); });
}

fbl_status fbl_filter_reset(fbl_filter* filter) {
  return guarded(filter, [&] {
    filter->filter.reset_history();
    filter->tracker.reset_history();
  });
}

fbl_status fbl_filter_regions(fbl_filter* filter, const fbl_frame* frame, const fbl_plane* alpha,
                              const fbl_rect* regions, size_t count, double elapsed) {
  return guarded(filter, [&] {
    const fbl::Frame converted = fbl::from_c(frame, alpha);
    fbl::validate(converted);
    fbl::require(regions != nullptr || count == 0, "the array of regions is null");
    fbl::require(elapsed >= 0 && std::isfinite(elapsed), "elapsed is ", elapsed,
                 " but must be a number of seconds");
    filter->detections.clear();
    for (const fbl_rect& rect : std::span(regions, count))
      filter->detections.push_back(fbl::from_c(rect));
    filter->tracker.advance(filter->detections, elapsed, filter->settings.roi_hold,
                            filter->regions);
    filter->filter.filter_regions(converted, filter->regions, filter->settings.roi_feather);
  });
}

double fbl_filter_noise_level(const fbl_filter* filter) {
  return filter == nullptr ? 0 : filter->filter.noise_level();
}

fbl_status fbl_filter_prepare(fbl_filter* filter, const fbl_plane* source, size_t max_bytes) {
  return guarded(filter, [&] {
    filter->filter.prepare(fbl::from_c(source, "the source"),
                           max_bytes == 0 ? fbl::Filter::kDefaultBudget : max_bytes);
  });
}

fbl_status fbl_filter_prepared(fbl_filter* filter, const fbl_plane* output) {
  return guarded(filter,
                 [&] { filter->filter.filter_prepared(fbl::from_c(output, "the output")); });
}

fbl_status fbl_filter_cartoon(fbl_filter* filter, const fbl_cartoon_options* options,
                              const fbl_frame* frame) {
  return fbl_filter_cartoon_alpha(filter, options, frame, nullptr);
}

fbl_status fbl_filter_cartoon_alpha(fbl_filter* filter, const fbl_cartoon_options* options,
                                    const fbl_frame* frame, const fbl_plane* alpha) {
  return guarded(filter, [&] {
    const fbl::CartoonOptions converted = fbl::from_c(options);
    filter->filter.draw_cartoon(fbl::from_c(frame, alpha), converted);
  });
}

}  // extern "C"
