#pragma once

#include "solver/node/workspace.h"

namespace minlp {

/// A node as a technique sees it that only makes proposals: it can change neither the box nor the LP.
class NodeView {
 public:
  explicit NodeView(Workspace& work)
      : formulation(work.formulation),
        problem(work.problem),
        domain(work.domain),
        lp(work.lp),
        run(work.run),
        random(work.random),
        work_(work) {}

  /// The rows of the LP that are the formulation's. The cuts follow them.
  int FixedRows() const { return work_.relaxation.FixedRows(); }
  std::vector<int> Fractional(std::span<const double> x) const { return work_.Fractional(x); }
  bool TableauWeights(int column, std::span<double> weights) const { return work_.lp.TableauWeights(column, weights); }
  std::vector<LinearRow> TangentsAt(std::span<const double> x) const { return work_.relaxation.TangentsAt(x); }

  const Formulation& formulation;
  const Problem& problem;
  const Domain& domain;
  const Lp& lp;
  Run& run;
  std::mt19937& random;

 private:
  Workspace& work_;
};

}  // namespace minlp
