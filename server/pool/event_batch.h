#pragma once

#include "server/child/protocol.pb.h"
#include "server/store/store.h"

namespace minlp::server {

/// Gathers a child's reports into few events, so that a fast solve cannot flood the store. Times are in seconds since
/// the attempt began.
class EventBatch {
 public:
  static constexpr int kMostLogLines = 200;  ///< In one event. The rest are counted.

  /// Only points better than `start` count as incumbents.
  EventBatch(v1::ModelSummary model, const std::optional<v1::Result>& start);

  void Add(child::Report report);

  /// Points and log lines wait a fifth of a second at most. Mere progress waits a second, and up to ten in a long
  /// solve.
  bool IsDue(double now) const;

  /// All that was added since Clear.
  Update Peek() const;
  void Clear(double now);

  /// The latest, whether cleared or not.
  const v1::Progress& progress() const { return progress_; }

 private:
  v1::ModelSummary model_;
  v1::Result best_;  // Only its objective.
  v1::Progress progress_;
  Update pending_;
  int dropped_lines_ = 0;
  double cleared_at_ = 0;
};

}  // namespace minlp::server
