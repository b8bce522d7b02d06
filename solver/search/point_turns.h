#pragma once

#include <deque>

#include "solver/model/interlude.h"
#include "solver/points/point_search.h"
#include "solver/search/plan.h"

namespace minlp {

/// Gives a point search its turns between the pivots of this thread, for as long as it lives. The further the gap is
/// from closing, the more of the work that gets.
class PointTurns {
 public:
  PointTurns(PointSearch& search, const Task& task);

 private:
  double Turn(double work);
  /// From 0 if the gap will soon close, to 1 if that is not in sight.
  double Hopelessness() const;
  /// The search's work for each unit of the tree's.
  double Rate(double work) const;

  PointSearch& search_;
  const Task& task_;
  double start_ = Run::Work(), last_work_ = 0, credit_ = 0;
  std::deque<std::pair<double, double>> bounds_;  // The work and the bound, over the second half of the solve so far.
  Interlude interlude_;
};

}  // namespace minlp
