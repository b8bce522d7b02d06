#pragma once

#include "solver/search/search.h"

namespace minlp {

/// Searches the smaller components one by one, and then the problem with those fixed at their optima. In one tree
/// their numbers of nodes would multiply. Returns a bound, as a Method does.
double SearchApart(const Prepared& prepared, const Plan& plan);

}  // namespace minlp
