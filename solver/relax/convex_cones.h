#pragma once

#include "solver/model/problem.h"

namespace minlp {

/// `problem`, which is in normal form, with each cone  sum of z^2 <= s * t  written as  sum of z^2 / s <= t. That is
/// convex as a function too, so an interior-point method converges on it. It is undefined at the apex, so it serves
/// only local solves.
Problem WithConesAsQuotients(Problem problem);

}  // namespace minlp
