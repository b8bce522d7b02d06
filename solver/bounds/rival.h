#pragma once

#include "solver/bounds/relaxator.h"
#include "solver/relax/formulation.h"

namespace minlp {

/// A complete search of its own, which races the tree.
class Rival : public Relaxator {
 public:
  /// What it gets while it is not winning.
  struct Advance {
    double rate;      ///< Work for each unit of the tree's, at most.
    double ramp;      ///< The rate is half of that once the tree has done this much.
    double patience;  ///< It falls to a quarter once this much has been spent without winning.
  };

  /// `formulation` is the tree's.
  virtual Advance AdvanceOver(const Formulation& formulation) const = 0;
};

}  // namespace minlp
