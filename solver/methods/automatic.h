#pragma once

#include "solver/search/search.h"

namespace minlp {

/// The method `auto`: the tree, unless that takes longer than tables would.
double SearchAutomatically(const Prepared& prepared);

}  // namespace minlp
