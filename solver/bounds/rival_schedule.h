#pragma once

#include <memory>

#include "solver/bounds/rival.h"
#include "solver/bounds/side_rounds.h"

namespace minlp {

/// Races the tree with a second complete search, if one suits the problem. Such a search proves little until it has
/// covered its whole space once, so it gets an advance, which fades. It gets most of the work for as long as it has the
/// better bound and closes the gap at a good pace. If it closes the gap, it stops this thread's search.
class RivalSchedule {
 public:
  RivalSchedule(const Formulation& formulation, const Task& task, Run& run, Incumbent& incumbent);

  /// The thread has done `work` more, and `total` in all.
  void Turn(double work, double total);

 private:
  void Choose();
  double Rate(double total) const;
  void TakeRound();

  const Formulation& formulation_;
  const Task& task_;
  Run& run_;
  Incumbent& incumbent_;
  SideRounds rounds_;
  std::unique_ptr<Rival> rival_;
  Technique technique_ = Technique::kTaylorBound;
  bool has_chosen_ = false, is_winning_ = false;
  double credit_ = 0, spent_ = 0, spent_in_vain_ = 0;
  double spent_at_milestone_ = 0, gap_at_milestone_ = kInfinity;
};

}  // namespace minlp
