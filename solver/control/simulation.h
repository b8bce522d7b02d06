#pragma once

#include "solver/control/system.h"
#include "solver/model/run.h"

namespace minlp::control {

struct Simulation {
  double objective = 0;
  double violation = 0;  ///< The worst, as CheckPoint measures it, of a limit on the path or at the end.
  Trajectory trajectory;
  std::vector<double> end;  ///< Each variable at the end time.
  /// For each path limit, the range of its function.
  std::vector<Interval> path_ranges;
};

/// Integrates the controls of `schedule`, in which each step has one mode, by an adaptive Dormand-Prince method that
/// shares nothing with the collocation. Returns nothing if a function is undefined on the way, the states explode, or
/// the run stops.
std::optional<Simulation> Simulate(const System& system, const Schedule& schedule, Run& run);

}  // namespace minlp::control
