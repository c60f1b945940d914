#pragma once

#include "engines/pass/options.h"
#include "fastbilateral.h"
#include "image/frame.h"
#include "image/guide.h"
#include "stages/cartoon/plan.h"
#include "stages/region_mask.h"

namespace fbl {

// From the C structs to the core's types. Each throws for a null pointer or an unknown value.

// What fbl_options holds.
struct FilterSettings {
  Options options;
  int threads = 0;
  int roi_feather = Regions::kDefaultFeather;
  double roi_hold = 0;  // In seconds.
};

FilterSettings from_c(const fbl_options* options);
CartoonOptions from_c(const fbl_cartoon_options* options);
Rect from_c(const fbl_rect& rect);
Plane from_c(const fbl_plane* plane, const char* name);
Guide from_c(const fbl_guide* guide, const char* name);
Frame from_c(const fbl_frame* frame, const fbl_plane* alpha);  // The alpha may be null.

fbl_options default_c_options();
fbl_cartoon_options default_c_cartoon_options();

}  // namespace fbl
