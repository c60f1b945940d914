// RAII and exceptions over fastbilateral.h, which documents each call. Needs C++11.
#ifndef FASTBILATERAL_HPP
#define FASTBILATERAL_HPP

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <vector>

#include "fastbilateral.h"

// NOLINTBEGIN(modernize-use-nodiscard): C++11 has none.
namespace fastbilateral {

class Error : public std::runtime_error {
 public:
  Error(fbl_status status, const char* message) : std::runtime_error(message), status_(status) {}
  fbl_status status() const noexcept { return status_; }

 private:
  fbl_status status_;
};

inline fbl_options default_options() {
  fbl_options options;
  fbl_options_init(&options, sizeof options);
  return options;
}

inline fbl_cartoon_options default_cartoon_options() {
  fbl_cartoon_options options;
  fbl_cartoon_options_init(&options, sizeof options);
  return options;
}

// Movable, not copyable. Every failure throws Error.
class Filter {
 public:
  explicit Filter(const fbl_options& options = default_options()) : filter_(fbl_filter_create()) {
    if (!filter_) throw Error(FBL_ERROR_OUT_OF_MEMORY, fbl_status_string(FBL_ERROR_OUT_OF_MEMORY));
    set_options(options);
  }

  void set_options(const fbl_options& options) { check(fbl_filter_set_options(get(), &options)); }

  void plane(const fbl_plane& source, const fbl_plane& output) {
    check(fbl_filter_plane(get(), &source, &output));
  }

  void color(const fbl_guide& picture, const std::vector<fbl_plane>& outputs) {
    match(static_cast<std::size_t>(picture.count), outputs);
    check(fbl_filter_color(get(), &picture, outputs.data()));
  }

  void guided(const fbl_guide& guide, const std::vector<fbl_plane>& sources,
              const std::vector<fbl_plane>& outputs) {
    match(sources.size(), outputs);
    check(fbl_filter_guided(get(), &guide, sources.data(), outputs.data(), sources.size()));
  }

  void joint(const fbl_plane& guide, const std::vector<fbl_plane>& sources,
             const std::vector<fbl_plane>& outputs) {
    match(sources.size(), outputs);
    check(fbl_filter_joint(get(), &guide, sources.data(), outputs.data(), sources.size()));
  }

  void frame(const fbl_frame& frame) { check(fbl_filter_frame(get(), &frame)); }

  void frame_alpha(const fbl_frame& frame, const fbl_plane& alpha) {
    check(fbl_filter_frame_alpha(get(), &frame, &alpha));
  }

  void regions(const fbl_frame& frame, const std::vector<fbl_rect>& regions, double elapsed,
               const fbl_plane* alpha = nullptr) {
    check(fbl_filter_regions(get(), &frame, alpha, regions.data(), regions.size(), elapsed));
  }

  void reset() { check(fbl_filter_reset(get())); }

  double noise_level() const noexcept { return fbl_filter_noise_level(get()); }

  void prepare(const fbl_plane& source, std::size_t max_bytes = 0) {
    check(fbl_filter_prepare(get(), &source, max_bytes));
  }

  void prepared(const fbl_plane& output) { check(fbl_filter_prepared(get(), &output)); }

  void cartoon(const fbl_cartoon_options& options, const fbl_frame& frame) {
    check(fbl_filter_cartoon(get(), &options, &frame));
  }

  void cartoon_alpha(const fbl_cartoon_options& options, const fbl_frame& frame,
                     const fbl_plane& alpha) {
    check(fbl_filter_cartoon_alpha(get(), &options, &frame, &alpha));
  }

  fbl_filter* get() const noexcept { return filter_.get(); }

 private:
  struct Destroy {
    void operator()(fbl_filter* filter) const noexcept { fbl_filter_destroy(filter); }
  };

  static void match(std::size_t sources, const std::vector<fbl_plane>& outputs) {
    if (sources != outputs.size()) {
      throw Error(FBL_ERROR_INVALID_ARGUMENT, "there must be an output for each source");
    }
  }

  void check(fbl_status status) const {
    if (status != FBL_OK) throw Error(status, fbl_filter_error(get()));
  }

  std::unique_ptr<fbl_filter, Destroy> filter_;
};

}  // namespace fastbilateral
// NOLINTEND(modernize-use-nodiscard)

#endif
