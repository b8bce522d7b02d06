#pragma once

#include <deque>

#include "solver/model/interlude.h"
#include "solver/points/point_search.h"
#include "solver/relax/semidefinite_bound.h"
#include "solver/search/plan.h"

namespace minlp {

/// Gives the work that needs no LP its turns between the pivots of this thread, for as long as it lives: the search for
/// points, and the semidefinite bound. The further the gap is from closing, the more they get.
class SideWork {
 public:
  SideWork(PointSearch& search, const Problem& problem, const Task& task);

 private:
  double Turn(double work);
  void ImproveBound();
  /// From 0 if the gap will soon close, to 1 if that is not in sight.
  double Hopelessness() const;
  /// The search's work for each unit of the tree's.
  double Rate(double work) const;

  PointSearch& search_;
  const Problem& problem_;
  const Task& task_;
  std::unique_ptr<SemidefiniteBound> semidefinite_;
  bool has_asked_for_bound_ = false;
  double start_ = Run::Work(), last_work_ = 0, credit_ = 0, credit_for_bound_ = 0;
  std::deque<std::pair<double, double>> bounds_;  // The work and the bound, over the second half of the solve so far.
  Interlude interlude_;
};

}  // namespace minlp
