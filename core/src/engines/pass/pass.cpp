#include "engines/pass/pass.h"

namespace fbl {

bool Pass::valid() const {
  const auto fits = [&](const Image& image) {
    return image.data != nullptr && image.width == guide().width && image.height == guide().height;
  };
  const auto valid_output = [&](const Output& output) {
    const auto overwritten = [&](const Channel& input) {
      return input.image.data == output.image.data;
    };
    return fits(output.source) && fits(output.image) && output.image.type == output.source.type &&
           output.source.low <= output.source.high && std::ranges::none_of(channels, overwritten);
  };
  return guides() >= 1 && guides() <= kMaxGuides && targets() <= kMaxTargets &&
         std::ranges::is_partitioned(channels, is_guide, &Channel::role) &&
         std::ranges::all_of(channels, fits, &Channel::image) &&
         (!weighted() || fits(channels.weights)) &&
         outputs.size() == count_roles(channels, is_filtered) &&
         std::ranges::all_of(outputs, valid_output);
}

}  // namespace fbl
