#pragma once

#include <memory>
#include <optional>

#include "solver/bounds/side_rounds.h"
#include "solver/node/takeover.h"
#include "solver/primal/primal_scheduler.h"
#include "solver/task/incumbent.h"

namespace minlp {

/// Runs the relaxators that suit a problem one after another, for a share of the work that follows their success. If
/// one closes the gap, it stops this thread's search. If the best only beats the LP, it takes the tree's nodes over.
class RelaxatorSchedule {
 public:
  RelaxatorSchedule(const Formulation& formulation, const Task& task, Run& run, Incumbent& incumbent,
                    PrimalScheduler& points);

  /// The thread has done `work` more, and `total` in all. `need` is from 0 to 1: how little the tree promises.
  void Turn(double work, double total, double need);
  Takeover& Race() { return takeover_; }

 private:
  /// The relaxators, in the order in which they are tried. Each is left once it has settled.
  enum class Stage : std::uint8_t { kNone, kLabelling, kAssignment, kSpins, kTrials };

  struct Contender {
    std::unique_ptr<Relaxator> relaxator;
    double bound = -kInfinity;
  };

  static Technique TechniqueOf(Stage stage);
  /// Null if it does not suit the problem.
  std::unique_ptr<Relaxator> Make(Stage stage);
  /// The problem on the root's box, as the relaxations of products want it.
  const Problem& Plain();
  void ChooseNext();
  void TakeRound();
  bool IsFarAhead(const Contender& contender, double other_bound) const;
  bool CurrentLeads() const;
  void TakeOverAtOnce();
  void SharePoint();
  void SearchForPoints(double work);
  double Rate(double total, double need) const;

  const Formulation& formulation_;
  const Task& task_;
  Run& run_;
  Incumbent& incumbent_;
  PrimalScheduler& points_;
  SideRounds rounds_;
  std::optional<Problem> plain_;
  Contender current_, leader_;  // The leader is the settled one that would best bound the nodes.
  Takeover takeover_{[this] { TakeOverAtOnce(); }};
  Stage stage_ = Stage::kNone;
  double credit_ = 0, credit_of_points_ = 0;
  double success_ = 0;  // From 0 to 1: how much of the gap its last rounds took.
};

}  // namespace minlp
