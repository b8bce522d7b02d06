// Enumeration of the alternatives of a few disjunctions, in which each choice is a model of its own.
//
// The tree keeps one formulation, so under a choice it still carries the rows of the units that are off, and each
// equation of a unit that is on as two big-M rows or as a perspective of copies. Here each choice is presolved and
// reformulated anew, which removes the first, restores the second, and tightens all ranges within its alternatives.
// Each point belongs to a choice, so the least of their bounds is a bound.
#pragma once

#include <memory>
#include <vector>

#include "solver/bounds/rival.h"
#include "solver/task/subproblem.h"

namespace minlp {

class Alternatives final : public Rival {
 public:
  /// Null unless the problem has disjunctions with few choices. The problem and the incumbent must outlive it.
  static std::unique_ptr<Alternatives> For(const Problem& problem, Subproblems subproblems, Incumbent& incumbent);
  Alternatives(const Problem& problem, std::vector<Box> choices, Subproblems subproblems, Incumbent& incumbent);

  /// Solves the choice with the lowest bound, with more work than it had before.
  double Improve(Standing standing, Run& run) override;
  bool HasSettled() const override { return choices_[lowest_].is_finished; }
  double Cost() const override { return choices_[lowest_].budget; }
  Advance AdvanceOver(const Formulation& formulation) const override;

 private:
  struct Choice {
    Box box;
    double budget;
    double bound = -kInfinity;
    bool is_finished = false;  ///< Its search has ended by itself, so more work would not raise its bound.
  };

  const Problem& problem_;
  Subproblems subproblems_;
  Incumbent& incumbent_;
  std::vector<Choice> choices_;
  std::size_t lowest_ = 0;
};

}  // namespace minlp
