#include <cmath>
#include <numbers>

#include "approximation/cosine_approximation.h"
#include "engines/sat_full/plan.h"
#include "support/checks.h"
#include "support/filtering.h"

namespace fbl::test {
namespace {

// The paper's section IV-D, word for word: the cube sums of the auxiliary images F_c and F_s,
//   f(x) = sum_k sum_j a_k c_j (cos_k(I(x)) sum_z sum_y F_c(y, z) + sin_k(I(x)) sum_z sum_y F_s(y,
//   z)),
// with the constant term, and without the levels to which the cosines give a negative weight.
class Transcription {
 public:
  Transcription(const Picture& picture, std::vector<Box> boxes, CosineApproximation cosines,
                double sigma_r)
      : picture_(picture),
        boxes_(std::move(boxes)),
        cosines_(std::move(cosines)),
        sigma_r_(sigma_r),
        radius_(cosines_.radius() * sigma_r) {}

  [[nodiscard]] Picture filter() const {
    const Picture numerator = convolve(picture_);
    const Picture denominator = convolve(flat(picture_.width, picture_.height, 1));
    return Picture::make(picture_.width, picture_.height,
                         [&](int x, int y) { return numerator.at(x, y) / denominator.at(x, y); });
  }

 private:
  [[nodiscard]] Picture convolve(const Picture& values) const {
    Picture result = flat(picture_.width, picture_.height, 0);
    for (const auto& term : cosines_.terms()) {
      for (const double quarter_turns : {0, 1}) {
        const auto g = [&](int x, int y) {
          return std::cos(std::numbers::pi *
                          (term.frequency * picture_.at(x, y) / radius_ - quarter_turns / 2));
        };
        for (int z = 0; z < 256; ++z) {
          const Picture table = summed_area_table(
              [&](int x, int y) { return picture_.at(x, y) == z ? g(x, y) * values.at(x, y) : 0; });
          for_each_pixel([&](int x, int y) {
            if (cosines_((picture_.at(x, y) - z) / sigma_r_) <= 0) return;
            result.at(x, y) += term.coefficient * g(x, y) * box_sums(table, x, y);
          });
        }
      }
    }
    return result;
  }

  template <typename Visit>
  void for_each_pixel(const Visit& visit) const {
    for (int y = 0; y < picture_.height; ++y) {
      for (int x = 0; x < picture_.width; ++x) visit(x, y);
    }
  }

  template <typename Slice>
  [[nodiscard]] Picture summed_area_table(const Slice& slice) const {
    Picture table = flat(picture_.width + 1, picture_.height + 1, 0);
    for_each_pixel([&](int x, int y) {
      table.at(x + 1, y + 1) =
          slice(x, y) + table.at(x, y + 1) + table.at(x + 1, y) - table.at(x, y);
    });
    return table;
  }

  [[nodiscard]] double box_sums(const Picture& table, int x, int y) const {
    double sum = 0;
    for (const Box& box : boxes_) {
      const int x0 = std::max(0, x - box.radius_x + 1);
      const int y0 = std::max(0, y - box.radius_y + 1);
      const int x1 = std::min(picture_.width, x + box.radius_x);
      const int y1 = std::min(picture_.height, y + box.radius_y);
      sum +=
          box.weight * (table.at(x1, y1) - table.at(x1, y0) - table.at(x0, y1) + table.at(x0, y0));
    }
    return sum;
  }

  const Picture& picture_;
  std::vector<Box> boxes_;
  CosineApproximation cosines_;
  double sigma_r_;
  double radius_;
};

TEST(SatFull, AgreesWithThePapersFormulaToRounding) {
  const Picture picture = photograph("astronaut.ppm").cropped({40, 70, 180, 94});
  for (const auto& [range_terms, spatial_terms] : {std::pair{2, 5}, {3, 1}, {5, 21}}) {
    Options options = sigmas(3, 25, Method::kSatFull);
    options.range_terms = range_terms;
    options.spatial_terms = spatial_terms;
    options.truncation = 0.01;
    const PassSpec spec = PassSpec::make(options, {{BoundedImage{{}, {.max_value = 255}}}});
    const Transcription paper(picture, to_boxes(full_resolution_haar(spec).kernel),
                              CosineApproximation(truncate(Kernel(), 0.01), range_terms), 25);
    EXPECT_LE(compare(filtered(picture, options), paper.filter()).worst, 0.505) << range_terms;
  }
}

TEST(SatFull, BeatsThePapersTable) {
  for (const char* name : {"astronaut.ppm", "grass.pgm", "hubble.pgm"}) {
    for (const auto& [terms, published] : {std::pair{3, 38.97}, {4, 40.32}, {5, 44.53}}) {
      Options options = sigmas(6, 30, Method::kSatFull);
      options.spatial_kernel = Kernel(KernelShape::kBox);
      options.range_terms = terms;
      EXPECT_GT(error_of(photograph(name), options, 9).psnr, published + 5)
          << name << ", " << terms;
    }
  }
}

TEST(SatFull, MatchesTheExactFilterByDefault) {
  for (const Options& options : {sigmas(1, 50, Method::kSatFull), sigmas(6, 20, Method::kSatFull),
                                 sigmas(40, 10, Method::kSatFull)}) {
    EXPECT_TRUE(accurate(error_of(photograph("camera.pgm"), options, 61), 55));
  }
}

}  // namespace
}  // namespace fbl::test
