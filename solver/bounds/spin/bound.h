// The semidefinite relaxation of a quadratic program (Shor, 1987; Goemans and Williamson, 1995), with the products of
// bounds and rows (Anstreicher, 2009) and with clique inequalities (Rendl, Rinaldi and Wiegele, 2010).
#pragma once

#include <memory>

#include "solver/bounds/relaxator.h"
#include "solver/bounds/spin/ascent.h"
#include "solver/bounds/start_store.h"

namespace minlp {

/// Bounds the whole problem round by round, and then any node, from where those rounds have ended.
class SpinBound final : public Relaxator, public NodeRelaxator {
 public:
  /// Null unless `problem` has a SpinForm, with enough products for that to beat an LP.
  static std::unique_ptr<SpinBound> For(const Problem& problem);
  SpinBound(SpinForm form, const Box& box);

  double Improve(Standing standing, Run& run) override;
  bool HasSettled() const override { return has_settled_; }
  double Cost() const override { return cost_; }
  std::vector<double> Point() const override;
  std::vector<double> Guess() const override;
  const NodeRelaxator* ForNodes() const override { return this; }

  Outcome Solve(const Box& box, std::shared_ptr<const Start> start, double cutoff, Run& run) const override;

 private:
  const SpinForm form_;
  StartStore starts_;
  SpinAscent root_;
  int rounds_ = 0;
  double cost_ = 0;
  bool has_settled_ = false;
};

}  // namespace minlp
