#pragma once

#include <atomic>
#include <functional>
#include <stop_token>
#include <utility>

#include "solver/model/lazy_rows.h"
#include "solver/node/node_relaxator.h"

namespace minlp {

/// The race for a tree's nodes. The tree begins with the LP, and a relaxator works on the root beside it. If that gets
/// much further for its share of the work, it takes the LP's place.
class Takeover {
 public:
  /// `insist` is to call Begin, if the problem has a relaxator at all.
  explicit Takeover(std::function<void()> insist) : insist_(std::move(insist)) {}

  /// What the tree has proved without the relaxator.
  void NoteLpBound(double bound) { lp_bound_ = std::max<double>(lp_bound_, bound); }
  double LpBound() const { return lp_bound_; }

  /// The relaxator must outlive the tree.
  void Begin(const NodeRelaxator& relaxator) {
    relaxator_ = &relaxator;
    begun_.request_stop();
  }
  /// For a search that goes on from one in which the race was won.
  void Insist() const { insist_(); }
  /// Null until then.
  const NodeRelaxator* Winner() const { return relaxator_; }
  /// For work on the LP that is no longer needed by then.
  std::stop_token Token() const { return begun_.get_token(); }

  /// Cuts from the bounds beside the tree, in the columns of its formulation.
  LazyRows& SideCuts() { return side_cuts_; }

 private:
  LazyRows side_cuts_;
  std::function<void()> insist_;
  std::atomic<double> lp_bound_ = -kInfinity;
  std::atomic<const NodeRelaxator*> relaxator_ = nullptr;
  std::stop_source begun_;
};

}  // namespace minlp
