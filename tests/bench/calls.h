#pragma once

#include "bench/suite.h"

namespace fbl::test {

// The library's calls: beside the last release, with guides at every radius, and with holes.
void add_calls(Suite& suite);

}  // namespace fbl::test
