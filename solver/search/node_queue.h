#pragma once

#include <algorithm>
#include <memory>
#include <set>
#include <string_view>

#include "solver/model/choices.h"
#include "solver/search/node.h"

namespace minlp {

/// The open nodes, in the order of the option `node_selection`. Not safe to share without a lock.
class NodeQueue {
 public:
  explicit NodeQueue(NodeSelection rule) : rule_(rule) {}
  NodeQueue(const NodeQueue&) = delete;
  NodeQueue& operator=(const NodeQueue&) = delete;
  ~NodeQueue();

  bool IsEmpty() const { return heap_.empty(); }
  /// Includes the nodes that threads are working on, as does LowestBound.
  std::int64_t Count() const { return std::ssize(heap_) + std::ssize(in_hand_); }
  double LowestBound() const;

  void Push(std::unique_ptr<OpenNode> node);
  /// The node still counts until Close is called with its bound.
  std::unique_ptr<OpenNode> Pop();
  /// Counts a node that its thread keeps for itself.
  void Open(double bound) { in_hand_.push_back(bound); }
  void Close(double bound) { in_hand_.erase(std::ranges::find(in_hand_, bound)); }

  /// Picks the order for the state of the search.
  void Adapt(bool has_incumbent, bool short_of_memory);
  /// Whether a thread should go on with a child of its last node, which is `steps` below the last that it popped.
  bool ShouldDive(const OpenNode& child, double cutoff, int steps) const;

 private:
  enum class Order : std::uint8_t { kBound, kEstimate, kDepth };
  struct Entry {
    double key;
    std::int64_t age;
    std::unique_ptr<OpenNode> node;
    bool operator<(const Entry& other) const { return std::pair(other.key, age) < std::pair(key, other.age); }
  };
  double KeyOf(const OpenNode& node) const;

  NodeSelection rule_;
  Order order_ = Order::kBound;
  std::vector<Entry> heap_;
  std::multiset<double> bounds_;  // Of the heap, unless that is in their order anyway.
  std::vector<double> in_hand_;
  std::int64_t pushed_ = 0;
};

}  // namespace minlp
