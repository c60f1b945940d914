#pragma once

#include "bench/suite.h"

namespace fbl::test {

// What people run on a camera or a screen, over the scenes, sizes and sigmas that they run it at.
void add_uses(Suite& suite);

}  // namespace fbl::test
