// A relaxator, in SCIP's word: a bound from a relaxation other than the node's LP.
#pragma once

#include <vector>

#include "solver/model/problem.h"
#include "solver/node/node_relaxator.h"
#include "solver/runtime/run.h"

namespace minlp {

/// A bound on a whole problem that needs no tree, and rises with the work that it is given.
class Relaxator {
 public:
  struct Standing {
    double bound;   ///< The best from any source.
    double cutoff;  ///< A bound that reaches this closes the gap.
  };

  virtual ~Relaxator() = default;
  /// Takes one more round, and returns a bound that it has proved.
  virtual double Improve(Standing standing, Run& run) = 0;
  /// Whether the bound has all but stopped rising.
  virtual bool HasSettled() const = 0;
  /// About the work of the next round.
  virtual double Cost() const = 0;
  /// The point of its last relaxation, with NaN in the gaps, or nothing.
  virtual std::vector<double> Point() const { return {}; }
  /// A guess at a good point, in the same form.
  virtual std::vector<double> Guess() const { return {}; }
  /// Rows that every point of the problem meets, and that would give an LP the bound of the last round.
  virtual std::vector<Row> Cuts() const { return {}; }
  /// The same relaxation for the nodes of a tree, or null.
  virtual const NodeRelaxator* ForNodes() const { return nullptr; }
};

}  // namespace minlp
