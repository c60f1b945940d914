#pragma once

#include "engines/pass/options.h"
#include "fastbilateral.h"
#include "image/frame.h"
#include "image/guide.h"
#include "stages/cartoon/plan.h"

namespace fbl {

// From the C structs to the core's types. Each throws for a null pointer or an unknown value.

struct ThreadedOptions {
  Options options;
  int threads = 0;
};

ThreadedOptions from_c(const fbl_options* options);
CartoonOptions from_c(const fbl_cartoon_options* options);
Plane from_c(const fbl_plane* plane, const char* name);
Guide from_c(const fbl_guide* guide, const char* name);
Frame from_c(const fbl_frame* frame, const fbl_plane* alpha);  // The alpha may be null.

fbl_options default_c_options();
fbl_cartoon_options default_c_cartoon_options();

}  // namespace fbl
