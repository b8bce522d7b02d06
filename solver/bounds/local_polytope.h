// The local polytope of a labelling (Schlesinger, 1976), by message passing.
//
// A message moves cost from an edge to a label of one of its sites, which changes the cost of no labelling. So the sum
// of the least costs of all sites and edges is a bound, whatever the messages are. They are whole numbers, and it is
// exact.
#pragma once

#include <memory>

#include "solver/bounds/relaxator.h"
#include "solver/bounds/start_store.h"
#include "solver/presolve/labelling_form.h"

namespace minlp {

class LocalPolytope final : public Relaxator, public NodeRelaxator {
 public:
  /// Null unless the problem is a labelling.
  static std::unique_ptr<LocalPolytope> For(const Problem& problem);
  LocalPolytope(LabellingForm form, Box box);

  double Improve(Standing standing, Run& run) override;
  bool HasSettled() const override { return has_settled_; }
  double Cost() const override { return cost_; }
  std::vector<double> Guess() const override { return guess_; }
  const NodeRelaxator* ForNodes() const override { return this; }

  Outcome Solve(const Box& box, std::shared_ptr<const Start> start, double cutoff, Run& run) const override;

 private:
  const LabellingForm form_;
  const Box box_;
  std::vector<LabellingForm::Cost> root_messages_;
  std::vector<double> guess_;
  double bound_ = -kInfinity, cost_ = 0;
  int rounds_ = 0;
  bool has_settled_ = false;
  StartStore starts_;
};

}  // namespace minlp
