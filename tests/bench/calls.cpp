#include "bench/calls.h"

#include <cmath>
#include <map>

#include "base/error.h"
#include "bench/library.h"
#include "support/samples.h"

namespace fbl::test {
namespace {

constexpr GstVideoFormat kGrey = GST_VIDEO_FORMAT_GRAY8;
constexpr GstVideoFormat kRgb = GST_VIDEO_FORMAT_RGB;

using MakeCall = std::function<LibraryCall(Sigmas)>;

MakeCall on(
    Suite& suite, GstVideoFormat format,
    const std::function<void(LibraryCall&)>& change = [](LibraryCall&) {}) {
  return [=, &suite](Sigmas at) {
    LibraryCall call(suite.clip(format)[0], at.s, at.r);
    change(call);
    return call;
  };
}

MakeCall with_chroma(Suite& suite) {
  return on(suite, kI420, [](LibraryCall& call) { call.options.chroma = 1; });
}

MakeCall with_photograph(Suite& suite, GstVideoFormat guide) {
  return on(suite, guide, [&](LibraryCall& call) { call.source = suite.clip()[1].get(); });
}

MakeCall with_mask(Suite& suite, GstVideoFormat guide, Size size = {}) {
  return on(suite, guide,
            [=](LibraryCall& call) { call.source = hard_mask(size.width, size.height); });
}

// `is_hole` gets a pixel's position, and a random number from 0 to 1.
MakeCall with_holes(Suite& suite, GstVideoFormat format,
                    const std::function<bool(int x, int y, double random)>& is_hole) {
  return on(suite, format, [=](LibraryCall& call) {
    const Picture random = noise(1920, 1080, 1, 65535);
    call.weights = Picture::make(
        1920, 1080, [&](int x, int y) { return is_hole(x, y, random.at(x, y) / 65535) ? 0 : 1; });
  });
}

void add_call(Suite& suite, const std::string& name, Sigmas at, const MakeCall& make,
              const std::string& path = this_library(), Effort effort = kBrief) {
  suite.add(name, at, effort, [=] { return library(path, make(at)); });
}

void add_release(Suite& suite) {
  if (released_library().empty()) return;
  const auto add_both = [&](const std::string& name, const MakeCall& make, Sigmas at = kDefault,
                            Effort effort = kBrief) {
    add_call(suite, "now/" + name, at, make, this_library(), effort);
    add_call(suite, "release/" + name, at, make, released_library(), effort);
  };
  add_both("grey", on(suite, kGrey));
  for (const Sigmas at : {kDefault, kMiddle, Sigmas{16, 8}}) {
    const std::string name = "grey, with 6 range terms against the release's default";
    add_call(suite, "now/" + name, at,
             on(suite, kGrey, [](LibraryCall& call) { call.options.range_terms = 6; }));
    add_call(suite, "release/" + name, at, on(suite, kGrey), released_library());
  }
  for (const auto& [name, kernel] : {std::pair{"box", FBL_KERNEL_BOX},
                                     {"Laplace", FBL_KERNEL_LAPLACE},
                                     {"Tukey", FBL_KERNEL_TUKEY},
                                     {"Lorentz", FBL_KERNEL_LORENTZ}}) {
    add_both(join("grey, with a ", name, " range kernel"),
             on(suite, kGrey, [k = kernel](LibraryCall& call) { call.options.range_kernel = k; }));
  }
  add_both("I420, `chroma=true`", with_chroma(suite));
  for (const GstVideoFormat format : {kI420, GST_VIDEO_FORMAT_Y444}) {
    add_both(join(gst_video_format_to_string(format), ", `sigma-c=10`"),
             on(suite, format, [](LibraryCall& call) { call.options.sigma_color = 10; }));
  }
  add_both("RGB", on(suite, kRgb));
  add_both("a photograph with a grey guide", with_photograph(suite, kGrey));
  add_both("a mask with a grey guide", with_mask(suite, kGrey));
  add_both("a mask with a colour guide", with_mask(suite, kRgb));
  add_both("a 256 × 256 mask with a grey guide", with_mask(suite, kGrey, {256, 256}), {8, 15});
  add_both("a 256 × 256 mask with a colour guide", with_mask(suite, kRgb, {256, 256}), {8, 15});
  add_both("RGB with 99% of its pixels missing",
           with_holes(suite, kRgb, [](int, int, double random) { return random < 0.99; }), kDefault,
           {.frames = 1, .repetitions = 3});
}

void add_guides(Suite& suite) {
  add_call(suite, "joint/library", kDefault, [&](Sigmas) {
    return with_mask(suite, kRgb, {256, 256})({8, 15});
  });
  add_call(suite, "guide/none", kDefault, on(suite, kGrey), this_library(), {});
  for (const double sigma_s : {4.0, 4.5, 5.0, 6.0, 7.0, 8.0, 12.0, 16.0, 32.0, 64.0, 256.0}) {
    const Sigmas at{sigma_s, kDefault.r};
    add_call(suite, "guide/chroma", at, with_chroma(suite));
    add_call(suite, "guide/photograph", at, with_photograph(suite, kGrey));
    add_call(suite, "guide/mask", at, with_mask(suite, kGrey));
  }
}

void add_holes(Suite& suite) {
  const std::vector<std::pair<std::string, std::function<bool(int, int, double)>>> patterns{
      {"none", [](int, int, double) { return false; }},
      {"5% at random", [](int, int, double random) { return random < 0.05; }},
      {"50% at random", [](int, int, double random) { return random < 0.5; }},
      {"99% at random", [](int, int, double random) { return random < 0.99; }},
      {"squares of 40 pixels", [](int x, int y, double) { return (x / 40 + y / 40) % 2 == 0; }},
      {"all but a small disc",
       [](int x, int y, double) { return std::hypot(x - 900, y - 500) > 99; }}};
  for (const auto& [name, is_hole] : patterns) {
    add_call(suite, "grey holes/" + name, kDefault, with_holes(suite, kGrey, is_hole));
    add_call(suite, "RGB holes/" + name, kDefault, with_holes(suite, kRgb, is_hole));
  }
}

}  // namespace

void add_calls(Suite& suite) {
  for (const auto add : {add_release, add_guides, add_holes}) add(suite);
}

}  // namespace fbl::test
