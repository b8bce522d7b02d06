#pragma once

#include "solver/model/problem.h"
#include "solver/relax/formulation.h"

namespace minlp {

/// `problem`, which is in normal form, with each cone  sum of z^2 <= s * t  written as  sum of z^2 / s <= t. That is
/// convex as a function too, so an interior-point method converges on it. It is undefined at the apex, so it serves
/// only local solves.
Problem WithConesAsQuotients(Problem problem);

/// The formulation's problem, with each atom that a binary switches off as its perspective. It has the relaxation that
/// perspective cuts approach, and also serves only local solves.
Problem WithPerspectives(const Formulation& formulation);

}  // namespace minlp
