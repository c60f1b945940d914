#include "stages/cartoon/strokes.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/strokes.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

constexpr hn::CappedTag<std::uint8_t, kCacheLine> kInk;
using Inks = hn::Vec<decltype(kInk)>;

// A row of ink and those above and below it. Ink has a blank pixel all round it.
class Neighbourhood {
 public:
  Neighbourhood(const Image& ink, int y, const std::uint8_t* blank) {
    for (int j = -1; j <= 1; ++j)
      rows_[j + 1] = y + j >= 0 && y + j < ink.height ? ink.row<std::uint8_t>(y + j) : blank;
  }

  [[nodiscard]] HWY_INLINE Inks darkest_in_row(int x, int dy) const {
    return hn::Max(hn::Max(at(x - 1, dy), at(x + 1, dy)), at(x, dy));
  }
  [[nodiscard]] HWY_INLINE Inks darkest_in_column(int x) const {
    return hn::Max(hn::Max(at(x, -1), at(x, 1)), at(x, 0));
  }
  [[nodiscard]] HWY_INLINE Inks darkest(int x) const {
    return hn::Max(hn::Max(darkest_in_row(x, -1), darkest_in_row(x, 1)), darkest_in_row(x, 0));
  }

 private:
  [[nodiscard]] HWY_INLINE Inks at(int x, int dy) const {
    return hn::LoadU(kInk, rows_[dy + 1] + x);
  }

  std::array<const std::uint8_t*, 3> rows_{};
};

// Fills a strip with ink that is no darker than the marks. row(y, blank) returns a function of x.
template <typename Row>
HWY_INLINE void fill_within_marks(Strip& strip, const Image& marks, const ImageStrip& output,
                                  const Row& row) {
  const int size = round_up(output.width, kRowPadding) + 2;
  auto* blank = strip.scratch.take<std::uint8_t>(size);
  if (output.top < output.bottom) std::fill_n(blank, size, 0);
  for (int y = output.top; y < output.bottom; ++y) {
    const auto ink = row(y, blank + 1);
    const auto* own = marks.row<std::uint8_t>(y);
    auto* written = output.row<std::uint8_t>(y);
    for (int x = 0, width = output.width; x < width; x += static_cast<int>(hn::MaxLanes(kInk)))
      hn::Store(hn::Min(hn::Load(kInk, own + x), ink(x)), kInk, written + x);
    written[-1] = written[output.width] = 0;
  }
}

}  // namespace

void quantise_evidence(Strip& /*strip*/, const Image& evidence, const ImageStrip& marks) {
  for (int y = marks.top; y < marks.bottom; ++y) {
    auto* row = marks.row<std::uint8_t>(y);
    store_row(row, marks.width, [sure = evidence.row<float>(y)](int x) HWY_ATTR {
      return hn::MulAdd(at(sure, x), all(127), all(128));
    });
    row[-1] = row[marks.width] = 0;
  }
}

// From the paths that begin at each pixel, downwards and rightwards, to those a pixel longer.
void lengthen_paths(Strip& strip, const Image& marks, const std::array<ImageStrip, 2>& paths,
                    const std::array<ImageStrip, 2>& longer) {
  fill_within_marks(strip, marks, longer[0], [&](int y, const std::uint8_t* blank) HWY_ATTR {
    return [around = Neighbourhood(paths[0], y, blank)](int x)
               HWY_ATTR { return around.darkest_in_row(x, 1); };
  });
  fill_within_marks(strip, marks, longer[1], [&](int y, const std::uint8_t* blank) HWY_ATTR {
    return [around = Neighbourhood(paths[1], y, blank)](int x)
               HWY_ATTR { return around.darkest_in_column(x + 1); };
  });
}

// A geodesic dilation: spreads the ink of both seeds by a pixel, within the marks. The seeds may be
// the same image.
void spread_ink(Strip& strip, const Image& marks, const std::array<ImageStrip, 2>& seeds,
                const ImageStrip& output) {
  fill_within_marks(strip, marks, output, [&](int y, const std::uint8_t* blank) HWY_ATTR {
    return [first = Neighbourhood(seeds[0], y, blank), second = Neighbourhood(seeds[1], y, blank),
            same = seeds[0].data == seeds[1].data](int x) HWY_ATTR {
      return same ? first.darkest(x) : hn::Max(first.darkest(x), second.darkest(x));
    };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(quantise_evidence);
HWY_EXPORT(lengthen_paths);
HWY_EXPORT(spread_ink);

ImageRef keep_long_strokes(Builder& builder, ImageRef evidence) {
  ImageSpec ink = evidence->like();
  ink.type = SampleType::kU8;
  ImageRef marks = builder.image(ink);
  builder.add_kernel("path opening", FBL_DISPATCH(quantise_evidence), reads(evidence),
                     writes(marks));
  std::array paths{reads(marks, 1), reads(marks, 1)};
  for (int i = 1; i < kShortestStroke; ++i) {
    const std::array longer{writes(builder.image(ink)), writes(builder.image(ink))};
    builder.add_kernel("path opening", FBL_DISPATCH(lengthen_paths), reads(marks), paths, longer);
    paths = {reads(longer[0].image, 1), reads(longer[1].image, 1)};
  }
  for (int i = 1; i < kShortestStroke; ++i) {
    ImageRef spread = builder.image(ink);
    builder.add_kernel("path opening", FBL_DISPATCH(spread_ink), reads(marks), paths,
                       writes(spread));
    paths.fill(reads(spread, 1));
  }
  return paths[0].image;
}

}  // namespace fbl
#endif
