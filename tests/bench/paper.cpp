// Reruns the paper's experiments. `./dev paper` runs it, and scripts/paper_report.py reads the CSV
// that it prints and the error maps that it writes.
//
//   paper PHOTOGRAPH.pgm OUTPUT_FOLDER

#include <algorithm>
#include <cmath>
#include <iostream>
#include <numeric>

#include "base/error.h"
#include "bench/stopwatch.h"
#include "support/filtering.h"

namespace fbl::test {
namespace {

// Wang, Bovik, Sheikh and Simoncelli's index (2004), with their 11x11 Gaussian window.
double ssim(const Picture& a, const Picture& b) {
  constexpr int kRadius = 5;
  constexpr double kC1 = 2.55 * 2.55;
  constexpr double kC2 = 7.65 * 7.65;
  const Picture window = Picture::make(2 * kRadius + 1, 2 * kRadius + 1, [](int x, int y) {
    return std::exp(-(std::pow(x - kRadius, 2) + std::pow(y - kRadius, 2)) / 4.5);
  });
  const auto local = [&](int x, int y) {
    std::array<double, 5> sums{};
    for (int j = 0; j < window.height; ++j) {
      for (int i = 0; i < window.width; ++i) {
        const double p = a.at(x + i, y + j);
        const double q = b.at(x + i, y + j);
        const std::array terms{1.0, p, q, p * p + q * q, p * q};
        for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += window.at(i, j) * terms[k];
      }
    }
    const double product = sums[1] * sums[2] / (sums[0] * sums[0]);
    const double squares = (sums[1] * sums[1] + sums[2] * sums[2]) / (sums[0] * sums[0]);
    return (2 * product + kC1) * (2 * (sums[4] / sums[0] - product) + kC2) /
           ((squares + kC1) * (sums[3] / sums[0] - squares + kC2));
  };
  const Picture map = Picture::make(a.width - 2 * kRadius, a.height - 2 * kRadius, local);
  return std::accumulate(map.samples.begin(), map.samples.end(), 0.0) /
         static_cast<double>(map.samples.size());
}

void print(const char* experiment, const Options& options, const std::string& results) {
  std::cout << experiment << ',' << name_of(options.method) << ',' << options.sigma_spatial << ','
            << options.sigma_range << ',' << options.range_terms << ',' << options.spatial_terms
            << ',' << results << '\n';
}

class Accuracy {
 public:
  explicit Accuracy(const Options& options) : options_(options) {
    for (const char* name : {"astronaut.ppm", "camera.pgm", "grass.pgm"}) {
      pictures_.push_back(photograph(name));
      exact_.push_back(exact_for(options)(pictures_.back()));
    }
  }

  // Means over the pictures. Returns the first one's error, 32 times over.
  Picture measure(const char* experiment, Method method, int range_terms, int spatial_terms) {
    options_.method = method;
    options_.range_terms = range_terms;
    options_.spatial_terms = spatial_terms;
    std::vector<Picture> results;
    double psnr = 0;
    double similarity = 0;
    for (std::size_t i = 0; i < pictures_.size(); ++i) {
      results.push_back(filtered(pictures_[i], options_));
      psnr += compare(results[i], exact_[i]).psnr / static_cast<double>(pictures_.size());
      similarity += ssim(results[i], exact_[i]) / static_cast<double>(pictures_.size());
    }
    print(experiment, options_, join(psnr, ',', similarity, ','));
    return Picture::make(exact_[0].width, exact_[0].height, [&](int x, int y) {
      return 32 * std::abs(results[0].at(x, y) - exact_[0].at(x, y));
    });
  }

 private:
  Options options_;
  std::vector<Picture> pictures_;
  std::vector<Picture> exact_;
};

Options with_box_window(Options options) {
  options.spatial_kernel = Kernel(KernelShape::kBox);
  return options;
}

void measure_accuracy(const std::string& folder) {
  constexpr std::array kMethods{Method::kSatFull, Method::kSat};
  Accuracy box(with_box_window(sigmas(6, 30)));
  Accuracy gaussian(sigmas(6, 30));
  for (const Method method : kMethods) {
    for (const int terms : {2, 3, 4, 5, 8}) box.measure("cosines", method, terms, 0);
    for (const int terms : {1, 5, 9, 21, 49, 85}) gaussian.measure("boxes", method, 0, terms);
  }
  for (const double sigma_s : {1, 4, 7, 10}) {
    for (const double sigma_r : {10, 23, 37, 50}) {
      Accuracy accuracy(sigmas(sigma_s, sigma_r));
      for (const Method method : kMethods) {
        write_pgm(accuracy.measure("grid", method, 0, 0),
                  join(folder, "/error-", name_of(method), "-", sigma_s, "-", sigma_r, ".pgm"));
      }
    }
  }
}

void measure_time(const Picture& photograph) {
  const Packed source(photograph.cropped({0, 0, 1024, 1024}));
  const Packed output(source.picture());
  const auto time = [&](const char* experiment, const Options& options) {
    Filter filter;
    filter.set_options(options);
    double least = HUGE_VAL;
    for (int run = 0; run < (options.method == Method::kSat ? 30 : 5); ++run) {
      least = std::min(least,
                       seconds_for([&] { filter.filter_plane(source.plane(), output.plane()); }));
    }
    print(experiment, options, join(",,", 1000 * least));
  };
  for (const Method method : {Method::kSatFull, Method::kSat}) {
    for (const double sigma_r : {15, 20, 25, 30, 35, 40, 45})
      time("time-r", sigmas(6, sigma_r, method));
    for (const double sigma_s : {3, 4, 5, 6, 7, 8, 9}) time("time-s", sigmas(sigma_s, 30, method));
  }
  for (const Method method : {Method::kSatFull, Method::kSat, Method::kDirect}) {
    for (const double radius : {1, 2, 3, 5, 7, 10, 14, 20, 28})
      time("crossover", with_box_window(sigmas(radius, 40, method)));
  }
}

}  // namespace
}  // namespace fbl::test

int main(int argc, char** argv) try {
  if (argc != 3) throw std::invalid_argument("usage: paper PHOTOGRAPH.pgm OUTPUT_FOLDER");
  std::cout << "experiment,method,sigma_s,sigma_r,range_terms,spatial_terms,psnr,ssim,ms\n";
  fbl::test::measure_accuracy(argv[2]);
  fbl::test::measure_time(fbl::test::luma_of(fbl::test::read_pnm(argv[1])));
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
