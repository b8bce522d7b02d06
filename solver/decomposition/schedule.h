#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "solver/bounds/side_rounds.h"
#include "solver/decomposition/structure/blocks.h"
#include "solver/model/lazy_rows.h"

namespace minlp {

/// Looks for blocks once the tree has had a start, and gives each decomposition a trial, in turns with the tree. One
/// whose bound leads gets most of the work. If it closes the gap, it stops this thread's search.
class DecompositionSchedule {
 public:
  /// `problem` is the formulation's, but for rows that break symmetries. `run` has no yield hook. `cuts` gets
  /// those of each round that raises the bound.
  DecompositionSchedule(const Formulation& formulation, const Problem& problem, const Task& task, Run& run,
                        Incumbent& incumbent, LazyRows& cuts);

  /// The thread has done `work` more, and `total` in all. `need` is from 0 to 1: how little the tree promises.
  void Turn(double work, double total, double need);

 private:
  /// How one decomposition has fared.
  struct Trial {
    Technique technique;
    bool is_marked;
    std::unique_ptr<Relaxator> method;
    double bound = -kInfinity, spent = 0, spent_at_lead = 0;
    double gap_at_look = kInfinity, spent_at_look = 0;
    double pace = 1;  // From 0 to 1: how fast its own gap has been closing.
    int rounds = 0;
    bool has_led = false;
  };

  bool Trails() const;
  bool HasLost() const;
  double Rate(double total, double need) const;
  void BeginNext(double total, double need);
  void TakeRound();
  void ShareCuts();

  const Formulation& formulation_;
  const Problem& problem_;
  const Task& task_;
  Run& run_;
  Incumbent& incumbent_;
  LazyRows& cuts_;
  SideRounds rounds_;
  bool has_marks_, may_have_scenarios_, may_have_linking_rows_;
  std::vector<Blocks> untried_;  // Joined by rows; the next is the last.
  std::optional<Trial> trial_;
  double credit_ = 0;
};

}  // namespace minlp
