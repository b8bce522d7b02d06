// Branch-and-bound on Taylor models (Berz and Makino) in a problem's reduced space.
//
// A relaxation that takes each term on its own loses whatever cancels between terms, as in a Gaussian process's mean. A
// Taylor model adds the terms' polynomials first, and is off only by their remainders, which shrink with a high power
// of the box's width. Each box is expanded once, and taylor/sieve.h then searches the polynomials, which is far
// cheaper. What that leaves of the box is split and expanded again. No LP is solved.
#pragma once

#include <memory>
#include <queue>

#include "solver/bounds/box_expansion.h"
#include "solver/bounds/rival.h"
#include "solver/relax/cutoff_rule.h"
#include "solver/task/incumbent.h"
#include "solver/taylor/sieve.h"

namespace minlp {

class TaylorBound final : public Rival {
 public:
  /// Null unless the problem is nonlinear and has few variables in its reduced space. The arguments must outlive it.
  static std::unique_ptr<TaylorBound> For(const Problem& problem, const CutoffRule& rule, Incumbent& incumbent);
  TaylorBound(const Problem& problem, const CutoffRule& rule, Incumbent& incumbent, ReducedSpace space);

  double Improve(Standing standing, Run& run) override;
  bool HasSettled() const override;
  double Cost() const override;
  Advance AdvanceOver(const Formulation& formulation) const override;
  int VariableCount() const { return static_cast<int>(space_.variables.size()); }

 private:
  using Part = taylor::Sifted::Part;
  struct HasHigherBound {
    bool operator()(const Part& a, const Part& b) const { return a.bound > b.bound; }
  };

  double Bound() const;
  bool IsIntegral(int variable) const { return problem_.columns[space_.variables[variable]].integer; }
  void Search(const Part& node, double cutoff, Run& run);
  void TryPoint(std::vector<double> point, double cutoff, Run& run);
  /// Queues boxes that cover `parts`, and that are each clearly smaller than `box`.
  void Queue(std::vector<Part> parts, const Box& box, const taylor::Vector& gains);

  const Problem& problem_;
  const CutoffRule& rule_;
  Incumbent& incumbent_;
  ReducedSpace space_;
  BoxExpander expander_;
  std::priority_queue<Part, std::vector<Part>, HasHigherBound> open_;
  double closed_bound_ = kInfinity;  // Holds outside the open boxes.
  bool is_stuck_ = false;            // A box that is too small to split has stayed open.
  double work_ = 0, work_of_local_solves_ = 0;
};

}  // namespace minlp
