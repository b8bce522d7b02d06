// Dinkelbach's method (1967) for an objective N / D. With t just below the best point's quotient, it minimises N - t D.
// A negative value is a better point, and a bound of 0 closes the gap.
#pragma once

#include <memory>

#include "solver/bounds/ratio.h"
#include "solver/bounds/rival.h"
#include "solver/task/subproblem.h"

namespace minlp {

class Dinkelbach final : public Rival {
 public:
  /// Null unless the objective is a ratio. The incumbent must outlive it.
  static std::unique_ptr<Dinkelbach> For(const Problem& problem, Subproblems subproblems, Incumbent& incumbent);
  Dinkelbach(Ratio ratio, double budget, Subproblems subproblems, Incumbent& incumbent);

  double Improve(Standing standing, Run& run) override;
  bool HasSettled() const override { return has_settled_; }
  double Cost() const override { return budget_; }
  Advance AdvanceOver(const Formulation& formulation) const override;

 private:
  Ratio ratio_;
  double budget_;
  Subproblems subproblems_;
  Incumbent& incumbent_;
  double bound_ = -kInfinity;
  bool has_settled_ = false;
};

}  // namespace minlp
