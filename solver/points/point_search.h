#pragma once

#include "solver/points/finder.h"

namespace minlp {

/// Runs the finders in turns. Each has a share of the work, which grows while it improves points.
class PointSearch {
 public:
  /// The incumbent is of a problem with the same columns.
  PointSearch(Problem problem, Incumbent& incumbent, const Options& options, Run& run, SubSolver solve);

  /// For a continuous problem, one local solve. Call before all else.
  void SolveFirst();
  /// Call before the first turn.
  void SetConvex(bool is_convex) { is_convex_ = is_convex; }
  void SetRelaxedPoint(std::span<const double> x) { relaxed_.assign(x.begin(), x.begin() + problem_.size()); }

  /// About the work of the next turn.
  double Budget() const;
  /// Runs the finder that is furthest behind its share. False if none has anything to do.
  bool TakeTurn();
  /// Takes turns until they have long stopped paying.
  void RunOut();
  double Spent() const { return spent_; }
  /// What it had spent when it last found a best point.
  double SpentAtLastGain() const { return spent_at_last_gain_; }

 private:
  struct Entry {
    Technique technique;
    std::function<std::unique_ptr<Finder>(Field&)> make;  // Empty once it was called.
    double share_without_point, share_with_point;
    bool needs_base;
    std::unique_ptr<Finder> finder;
    double clock = 0;    // Its work over its share.
    double success = 0;  // Its recent gains.
  };

  Field& GetField();
  double ShareOf(const Entry& entry);
  bool Call(Entry& entry);

  const Problem problem_;
  Incumbent& incumbent_;
  const Options& options_;
  Run& run_;
  SubSolver solve_;
  std::optional<Field> field_;
  std::vector<Entry> entries_;
  std::vector<double> relaxed_;
  double size_ = 0, spent_ = 0, spent_at_last_gain_ = 0, clock_ = 0;
  bool is_convex_ = false;
};

}  // namespace minlp
