#pragma once

#include "stages/picture_ref.h"

namespace fbl {

// The last stage that changes a picture also applies the effect's amount. See Output.
struct Amount {
  PictureRef original;
  float value = 1;

  [[nodiscard]] Input base(int channel) const {
    return reads(value != 1 ? original.image(channel) : nullptr);
  }
};

}  // namespace fbl
