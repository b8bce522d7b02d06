// Cut management: separation rounds, selection by efficacy and parallelism, and a pool with ageing (Achterberg, 2007).
// The efficacy of a x <= b at x* is (a x* - b) / |a|.
#pragma once

#include "solver/cuts/separator.h"
#include "solver/model/lazy_rows.h"

namespace minlp {

/// Runs the separators that the options allow, selects among their cuts, and keeps the global ones in a pool from
/// which they return to the LP when they are violated again.
class CutLoop {
 public:
  struct PooledCut {
    SharedRow row;
    double norm;
    Technique source;
    int age = 0;
  };
  using Lessons = std::vector<PooledCut>;

  CutLoop(Workspace& work, std::span<const Implication> implications);

  /// One round at the LP's solution. Returns the number of cuts added. Below the root, only the separators run whose
  /// cuts still bind when the root was left.
  int Round(Workspace& work);
  /// Call below the root, when the LP has been solved again after a round and has closed this share of the node's gap.
  /// A separator that gains too little for what it adds to the LP then runs less often.
  void Credit(const Workspace& work, double gain);
  /// Adds the cuts that the separators have at a good point of the problem, before any LP is solved.
  void Seed(Workspace& work, std::span<const double> point);
  /// Takes the new ones among these cuts from a decomposition into the pool.
  void Import(LazyRows& cuts);
  /// Adds the pool's cuts that the LP's solution violates.
  int SeparatePool(Workspace& work);
  /// Takes the Gomory and rounding cuts, which are dense, out of the LP and the pool.
  void WithdrawDenseCuts(Workspace& work);
  /// Call with the root's last LP. Drops the pool's slack cuts, and the separators that have no tight one.
  void LeaveRoot(const Workspace& work);
  /// What the thread that solved the root hands to the others.
  Lessons RootLessons() const { return pool_; }
  void Adopt(Lessons lessons);
  bool HasSeparators() const { return std::ranges::any_of(separators_, &Entry::active); }

 private:
  struct Candidate {
    LinearRow row;
    bool global;
    Technique source;
    double norm, score;
  };
  struct Entry {
    std::unique_ptr<Separator> separator;
    Technique in_tree;  // kCount if it runs only at the root.
    bool active = true;
    int failures = 0;  // Rounds in a row in which all its cuts were refused.
    int pause = 0;     // Rounds that it still sits out for that.
    double debt = 0;   // Below the root: the gain that its cuts still owe.
  };

  /// The deepest proposals that are not nearly parallel to a deeper one, as clean rows.
  std::vector<Candidate> Select(const Workspace& work, std::span<const double> x, std::size_t most);

  Entry* InTree(Technique source);

  std::vector<Entry> separators_;
  double room_for_dense_ = 0;  // In entries.

  std::vector<PooledCut> pool_;
  std::size_t imported_ = 0;
  std::vector<Proposal> proposals_;
  // Of the last round: its point, the first row that it added, and below the root the source of each.
  std::vector<double> x_;
  int first_row_ = 0;
  std::vector<Technique> sources_;
};

}  // namespace minlp
