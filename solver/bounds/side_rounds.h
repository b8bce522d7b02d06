#pragma once

#include "solver/bounds/relaxator.h"
#include "solver/relax/cutoff_rule.h"
#include "solver/runtime/stop_scope.h"
#include "solver/task/task.h"

namespace minlp {

/// Gives a bound that works beside the tree its rounds, and reports what they prove. For as long as it lives, it can
/// stop this thread's search.
class SideRounds {
 public:
  struct Round {
    Technique technique;
    Relaxator::Standing before;
    double bound, work;
  };

  SideRounds(const Formulation& formulation, const Task& task, Run& run)
      : formulation_(formulation), task_(task), run_(run), rule_(formulation, task.options) {}

  Round Take(Relaxator& relaxator, Technique technique);
  /// Stops the search if the gap is then closed. Returns whether the round has raised the bound.
  bool Report(const Round& round);
  const CutoffRule& Rule() const { return rule_; }

 private:
  const Formulation& formulation_;
  const Task& task_;
  Run& run_;
  CutoffRule rule_;
  StopScope scope_;
};

}  // namespace minlp
