#include "engines/pass/options.h"

#include <limits>

#include "approximation/cosine_approximation.h"
#include "approximation/haar_approximation.h"
#include "base/error.h"

namespace fbl {

void validate(const Options& options) {
  require_in_range("sigma_spatial", options.sigma_spatial, 0.0, Options::kMaxSigmaSpatial);
  require_in_range<double>("sigma_range", options.sigma_range, 0,
                           std::numeric_limits<float>::max());
  require_in_range("sigma_color", options.sigma_color, 0.0, 255.0);
  require_in_range("sigma_temporal", options.sigma_temporal, 0.0, Options::kMaxSigmaTemporal);
  require_in_range("denoise", options.denoise, 0.0, Options::kMaxDenoise);
  require_in_range("keep_texture", options.keep_texture, 0.0, 1.0);
  require_in_range("brighten", options.brighten, 0.0, 1.0);
  require_in_range<double>("sigma_depth", options.sigma_depth, 0,
                           std::numeric_limits<float>::max());
  require_in_range("range_terms", options.range_terms, 0, kMaxRangeTerms);
  require_in_range("spatial_terms", options.spatial_terms, 0, kMaxSpatialTerms);
  require_in_range("truncation", options.truncation, 0.0, Options::kMaxTruncation);
  require_in_range("iterations", options.iterations, 1, Options::kMaxIterations);
  require_in_range("amount", options.amount, Options::kMinAmount, 1.0);
  require(options.spatial_kernel.shape() != KernelShape::kLorentz,
          "spatial_kernel cannot be lorentz, whose sum over a plane is infinite");
}

}  // namespace fbl
