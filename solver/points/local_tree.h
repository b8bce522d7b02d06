#pragma once

#include "solver/node/domain.h"
#include "solver/points/finder.h"
#include "solver/presolve/presolve.h"

namespace minlp {

/// Branches on the integers of a problem with the field's columns, by local solves that each start where the last one
/// ended. It proves nothing. Where the budget is too small for a solve after each rounding, it rounds many at once.
class LocalTree {
 public:
  LocalTree(Field& field, Problem problem);

  /// Looks for points that beat the pool's base, or without one for any point. It goes past the budget if that
  /// is too small for `least_solves`. False if the work ended it.
  bool Search(std::span<const double> start, double budget, int least_solves);

 private:
  struct Rounding {
    int column;
    double value, rank;
    bool up;
  };

  /// Each of these returns whether it reached a point.
  bool Visit(std::span<const double> start, bool is_first);
  bool Branch(std::span<const double> x, std::span<const Rounding> roundings);

  std::vector<double> Relax(std::span<const double> start, bool is_first);
  std::vector<Rounding> RoundingsAt(std::span<const double> x, double least_fraction);
  bool Round(const Rounding& rounding, bool up);
  bool IsOver() const;

  Field& field_;
  std::optional<Presolved> presolved_;
  std::optional<Formulation> formulation_;
  std::optional<Domain> domain_;
  std::optional<NlpSolver> solver_;
  std::vector<int> integers_;
  // Of the current search.
  double deadline_ = 0, work_of_solve_ = 0, upward_from_ = 0, luck_ = 0;
  int searches_ = 0, least_solves_ = 0, failures_ = 0;
  bool has_point_ = false;
};

}  // namespace minlp
