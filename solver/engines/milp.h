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

/// Solves `lp` by Cbc, with the marked columns integer.
MilpResult SolveMilp(const Lp& lp, std::span<const char> integer, const MilpLimits& limits, Run& run);

/// The cuts of one of Cgl's families on the first `rows` rows of `lp`, at its solution. They are valid for its box.
/// Cgl's Gomory and mixed-integer rounding cuts are left out, here and in Cbc: both cut off optimal points of some
/// models.
class CglCuts {
 public:
  CglCuts(const Lp& lp, int rows, std::span<const char> integer, Run& run);
  ~CglCuts();

  /// Takes kCoverCuts, kFlowCuts or kCliqueCuts.
  std::vector<LinearRow> Generate(Technique family);

 private:
  struct Solver;
  std::unique_ptr<Solver> solver_;
};

}  // namespace minlp
