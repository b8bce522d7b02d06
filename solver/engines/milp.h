#pragma once

#include "solver/engines/lp.h"

namespace minlp {

struct MilpResult {
  /// kOptimal; kCutoff if there is no point below the cutoff; kUnbounded, kLimit or kFailed.
  LpStatus status = LpStatus::kFailed;
  double bound = -kInfinity;                ///< Leaves out the objective's constant, as does the cutoff.
  std::vector<std::vector<double>> points;  ///< The best first.
  int nodes = 0;
};

struct MilpLimits {
  double cutoff = kInfinity;
  double relative_gap = 0;
  int nodes = INT_MAX;
  double seconds = kInfinity;
};

/// Solves `lp` by Cbc, with the marked columns integer. Cbc gets no cut generator: Cgl's Gomory, mixed-integer rounding
/// and flow cover cuts have each cut off the optimum of a small model.
MilpResult SolveMilp(const Lp& lp, std::span<const char> integer, const MilpLimits& limits, Run& run);

}  // namespace minlp
