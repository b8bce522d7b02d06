#pragma once

#include <functional>
#include <memory>

#include "solver/node/workspace.h"
#include "solver/search/monitor.h"

namespace minlp {

/// Proposes, at a node, a point that is nearer to the nonlinear relaxation's optimum than the LP's. The tree takes
/// tangents there and branches on it, but its bounds still come from the LP. Each thread has its own.
class Guide {
 public:
  virtual ~Guide() = default;
  /// A point of the problem, or nothing. `diving` says that the node is a child of the one before.
  virtual std::vector<double> PointAt(Workspace& work, bool diving) = 0;
};

/// What a method plugs into the tree.
struct Plan {
  std::function<std::unique_ptr<Guide>()> make_guide;
  /// Takes a guide's local optimum for its node's bound, which makes the search a heuristic.
  bool trusts_guide = false;
  /// Solves the NLP of every new whole point, instead of leaving that to the heuristics' schedule.
  bool completes_whole_points = false;
  /// Runs before the first branching. It may find points, and add valid cuts.
  std::function<void(Workspace&)> at_root;
  bool branches = true;
  double heuristic_generosity = 1;
};

inline double AllowedGap(const Options& options, double value) {
  return std::max(options.absolute_gap, options.relative_gap * std::abs(value));
}

/// What is asked of the search for one problem.
struct Task {
  const Options& options;
  Run& run;
  Judge judge;
  double known_value = kInfinity;    ///< Points must beat this.
  std::vector<double> known_point;   ///< As Incumbent takes it.
  double deadline = kInfinity;       ///< In units of work.
  Monitor* monitor = nullptr;        ///< Null in a heuristic's sub-solve.
  double outside_bound = kInfinity;  ///< The bound of what was left out of this problem at a restart.
  int restarts = 0;
  double lost_gap = 0;  ///< How much worse this problem's optimum may be for the components that were fixed.

  /// Whether this problem's points are all points of the model, so that the model is unbounded if this is.
  bool is_within_model = false;
  std::vector<double> units;  ///< What each column was divided by, if the model was rescaled.

  int Threads() const { return monitor != nullptr ? options.threads : 1; }
  bool ShouldStop() const { return run.ShouldStop() || Run::Work() > deadline; }
  /// Whether `bound` proves a point of this `value` optimal, or without a point, that there is none.
  bool Closes(double bound, double value) const {
    return bound >= value || (value < kInfinity && value - bound <= AllowedGap(options, value));
  }
  void RaiseBound(double bound, std::int64_t open_nodes = 0) const {
    if (monitor == nullptr) return;
    monitor->RaiseBound(std::min({bound, outside_bound, monitor->Value()}) - lost_gap, open_nodes);
  }
  void Log(std::string line) const {
    if (monitor != nullptr) monitor->Log(std::move(line));
  }
};

}  // namespace minlp
