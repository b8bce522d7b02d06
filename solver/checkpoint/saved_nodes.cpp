// The open nodes of a frontier, within its size.
#include <numeric>

#include "solver/checkpoint/saved_tree.h"

namespace minlp {
namespace {

std::string ChangesOf(const OpenNode& node) {
  std::string changes;
  if (node.branch.column >= 0) PackChange({node.branch.column, node.branch.range}, 0, changes);
  if (!node.fixings) return changes;
  for (const BoundChange& fixing : *node.fixings) PackChange(fixing, 0, changes);
  return changes;
}

std::shared_ptr<const Relaxation::Snapshot> StartOf(const Frontier::Ancestor& ancestor) {
  Relaxation::Snapshot start{ancestor.lp_start};
  for (const Frontier::Cut& cut : ancestor.cuts)
    start.cuts.push_back({std::make_shared<const LinearRow>(cut.row), false});
  return std::make_shared<const Relaxation::Snapshot>(std::move(start));
}

/// The frames above some open nodes, each after its parent. Number 0 stands for the root's box.
class Lineage {
 public:
  struct Entry {
    const Frame* frame = nullptr;
    const Relaxation::Snapshot* start = nullptr;
    double bound = kInfinity;  // The lowest below it.
    std::size_t bytes = 0;     // Of its children, with a node in place of each that is a frame.
    int parent = 0;
    int saved_as = -1;
    bool is_spelled_out = false;  // Its children are saved.
  };

  explicit Lineage(std::span<const OpenNode* const> open) : Lineage() {
    for (const OpenNode* node : open) {
      Entry& entry = entries_[Enter(node->frame.get())];
      entry.bound = std::min(entry.bound, node->bound);
      entry.bytes += kBytesOfNode + ChangesOf(*node).size() + (node->symmetries != 0 ? kBytesOfSymmetries : 0);
      entry.start = node->start.get();
    }
    for (std::size_t k = entries_.size(); k-- > 1;) {
      Entry& parent = entries_[entries_[k].parent];
      parent.bound = std::min(parent.bound, entries_[k].bound);
      parent.bytes += kBytesOfAncestor + entries_[k].frame->changes.size() + kBytesOfNode;
    }
  }
  ~Lineage() {
    for (const Entry& entry : std::span(entries_).subspan(1)) entry.frame->place = 0;
  }
  Lineage(const Lineage&) = delete;
  Lineage& operator=(const Lineage&) = delete;

  std::span<Entry> Entries() { return entries_; }
  Entry& Of(const Frame* frame) { return entries_[frame != nullptr ? frame->place : 0]; }

  /// As many entries as `budget` pays for, which it then has less of. The lowest bounds go first, and so a parent
  /// before its children.
  template <typename Cost>
  std::vector<int> Afford(std::size_t& budget, Cost cost) const {
    std::vector<int> order(entries_.size());
    std::iota(order.begin(), order.end(), 0);
    std::size_t total = 0;
    for (const Entry& entry : entries_) total += cost(entry);
    if (total > budget) {
      const auto rank = [this](int k) { return std::pair(entries_[k].bound, k); };
      // No more could be saved, and a large tree would take long to sort.
      const std::size_t most = std::min(order.size(), budget / kBytesOfAncestor + 1);
      std::ranges::nth_element(order, order.begin() + static_cast<std::ptrdiff_t>(most - 1), {}, rank);
      order.resize(most);
      std::ranges::sort(order, {}, rank);
    }
    std::size_t count = 0;
    for (; count < order.size() && cost(entries_[order[count]]) <= budget; ++count)
      budget -= cost(entries_[order[count]]);
    order.resize(count);
    return order;
  }

 private:
  /// Once this has run, the destructor does, even if memory runs out.
  Lineage() : entries_(1) {}

  int Enter(const Frame* frame) {
    missing_.clear();
    for (; frame != nullptr && frame->place == 0; frame = frame->parent.get()) missing_.push_back(frame);
    int place = frame != nullptr ? frame->place : 0;
    for (auto next = missing_.rbegin(); next != missing_.rend(); ++next) {
      entries_.push_back({.frame = *next, .parent = place});
      place = (*next)->place = static_cast<int>(entries_.size()) - 1;
    }
    return place;
  }

  std::vector<Entry> entries_;
  std::vector<const Frame*> missing_;
};

}  // namespace

void SaveNodes(std::span<const OpenNode* const> open, const NodeBudget& budget, Frontier::Tree& tree) {
  if (open.empty()) return;
  Lineage lineage(open);
  const std::span<Lineage::Entry> entries = lineage.Entries();
  std::size_t left = budget.bytes - std::min(budget.bytes, kBytesOfNode);
  // A frame that is spelled out needs no node in its place.
  for (const int k : lineage.Afford(left, [](const Lineage::Entry& entry) { return entry.bytes - kBytesOfNode; }))
    entries[k].is_spelled_out = true;

  for (Lineage::Entry& entry : entries) {
    if (entry.frame != nullptr) {
      if (!entries[entry.parent].is_spelled_out) continue;
      entry.saved_as = static_cast<int>(tree.ancestors.size());
      tree.ancestors.push_back({entries[entry.parent].saved_as, entry.frame->changes});
    }
    if (!entry.is_spelled_out) tree.nodes.push_back({entry.saved_as, "", entry.bound});
  }
  for (const OpenNode* node : open) {
    const Lineage::Entry& parent = lineage.Of(node->frame.get());
    if (parent.is_spelled_out) tree.nodes.push_back({parent.saved_as, ChangesOf(*node), node->bound, node->symmetries});
  }

  const auto bytes_of_start = [&budget](const Lineage::Entry& entry) {
    const bool has_own = entry.saved_as >= 0 && entry.start != nullptr && entry.start != budget.root_start;
    if (!has_own) return std::size_t{0};
    std::size_t bytes = entry.start->bytes.size();
    for (const Cut& cut : entry.start->cuts)
      bytes += kBytesOfCut + kBytesOfAncestor + kBytesOfTerm * cut.row->terms.size();
    return bytes;
  };
  left = std::min(left, budget.bytes_of_starts);
  for (const int k : lineage.Afford(left, bytes_of_start)) {
    if (bytes_of_start(entries[k]) == 0) continue;
    Frontier::Ancestor& ancestor = tree.ancestors[entries[k].saved_as];
    ancestor.lp_start = entries[k].start->bytes;
    for (const Cut& cut : entries[k].start->cuts) ancestor.cuts.push_back({*cut.row});
  }
}

std::vector<std::unique_ptr<OpenNode>> LoadNodes(const Frontier::Tree& tree, const OpenNode& root,
                                                 const Relaxation& relaxation) {
  struct Parent {
    std::shared_ptr<Frame> frame;
    std::shared_ptr<const Relaxation::Snapshot> start;
  };
  std::vector<Parent> parents{{nullptr, root.start}};
  for (const Frontier::Ancestor& ancestor : tree.ancestors) {
    const bool has_start = !ancestor.lp_start.empty() && relaxation.CanLoad(ancestor.lp_start);
    parents.push_back({std::make_shared<Frame>(parents[ancestor.parent + 1].frame, ancestor.changes),
                       has_start ? StartOf(ancestor) : root.start});
  }
  std::vector<std::unique_ptr<OpenNode>> nodes;
  std::vector<BoundChange> changes;
  for (const Frontier::Node& saved : tree.nodes) {
    const Parent& parent = parents[saved.parent + 1];
    const double bound = std::max(saved.bound, root.bound);
    OpenNode node{.frame = parent.frame,
                  .start = parent.start,
                  .bound = bound,
                  .estimate = bound,
                  .symmetries = saved.symmetries};
    UnpackChanges(saved.changes, relaxation.GetLp().Columns(), changes);
    if (changes.size() == 1) node.branch = {.column = changes[0].column, .range = changes[0].bounds};
    if (changes.size() > 1) node.fixings = std::make_shared<const std::vector<BoundChange>>(changes);
    nodes.push_back(std::make_unique<OpenNode>(std::move(node)));
  }
  return nodes;
}

}  // namespace minlp
