#pragma once

#include "solver/engines/nlp.h"

namespace minlp {

/// A local solve of `problem` on `box`, which may be longer than the problem is wide, as may `start`. Fixed columns
/// and idle rows are removed first, since Ipopt is slow and fragile with them. The result has no duals.
NlpResult SolveLocally(const Problem& problem, std::span<const Interval> box, std::span<const double> start, Run& run,
                       int iteration_limit = 300);

/// The point of `box` that locally minimises the summed violation of the nonlinear rows. Empty if none was found.
std::vector<double> MinimizeViolation(const Problem& problem, std::span<const Interval> box,
                                      std::span<const double> start, Run& run);

/// The problem's own start, with the gaps filled by points inside `box`.
std::vector<double> StartingPoint(const Problem& problem, std::span<const Interval> box);

}  // namespace minlp
