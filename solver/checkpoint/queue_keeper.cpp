#include "solver/checkpoint/queue_keeper.h"

#include "solver/checkpoint/fingerprint.h"
#include "solver/checkpoint/keeper.h"
#include "solver/checkpoint/saved_tree.h"
#include "solver/runtime/stop_scope.h"

namespace minlp {
namespace {

/// A gift is half of the nodes, unless it might then need an ancestor in place of some: that would hold nodes of the
/// other half too.
constexpr std::size_t kAmpleBytesOfNode = 256, kBytesOfStartsInGift = 2 << 20;
/// LP starts are most of a node's size, and are worth it only for the nodes that come next. A checkpoint that is read
/// only after a crash has none.
constexpr std::size_t kBytesOfStartsAtEnd = 16 << 20;
constexpr std::size_t kPartsOfSizeForPseudocosts = 8;

std::uint64_t FingerprintOf(const Orbits& orbits) {
  Fingerprint print;
  for (const std::vector<int>& images : orbits.Images()) {
    for (const int image : images) print.Add(image);
  }
  return print.Value();
}

class QueueKeeper final : public QueueExchange {
 public:
  QueueKeeper(Tree& tree, NodeQueue& queue, OpenNode root, Frontier::Tree saved_root, const Frontier::Tree* nodes)
      : tree_(tree),
        task_(tree.task),
        keeper_(*task_.keeper),
        queue_(queue),
        root_(std::move(root)),
        saved_root_(std::move(saved_root)),
        first_nodes_(nodes) {}

  bool Begin(const Workspace& work) override {
    if (first_nodes_ != nullptr) Load(*first_nodes_, work);
    return first_nodes_ != nullptr;
  }
  void Confer(const Workspace& work, bool may_begin_anew) override;
  bool AwaitNodes(const Workspace& work) override;
  double Leave(const Workspace& work) override;
  bool IsUndivided() const override { return keeper_.IsUndivided(); }

 private:
  bool HasWork(const Workspace& work) const { return queue_.LowestBound() < work.Cutoff(); }
  double Settled() const { return std::min(queue_.LowestDiscarded(), tree_.incumbent.Value()); }
  void Load(const Frontier::Tree& saved, const Workspace& work);
  FrontierKeeper::Part Save(std::vector<const OpenNode*> nodes, const Workspace& work, std::size_t bytes_of_starts);

  Tree& tree_;
  const Task& task_;
  FrontierKeeper& keeper_;
  NodeQueue& queue_;
  const OpenNode root_;
  const Frontier::Tree saved_root_;
  const Frontier::Tree* first_nodes_;
  const std::uint64_t fingerprint_of_symmetries_ = FingerprintOf(tree_.orbits);
  StopScope scope_;
};

void QueueKeeper::Load(const Frontier::Tree& saved, const Workspace& work) {
  queue_.Discard(saved.settled);
  for (std::unique_ptr<OpenNode>& node : LoadNodes(saved, root_, work.relaxation)) {
    if (saved.fingerprint_of_symmetries != fingerprint_of_symmetries_) node->symmetries = 0;
    queue_.Push(std::move(node));
  }
}

FrontierKeeper::Part QueueKeeper::Save(std::vector<const OpenNode*> nodes, const Workspace& work,
                                       std::size_t bytes_of_starts) {
  const double cutoff = work.Cutoff();
  double settled = Settled(), lowest = kInfinity;
  std::erase_if(nodes, [&](const OpenNode* node) {
    double& least = node->bound < cutoff ? lowest : settled;
    least = std::min(least, node->bound);
    return node->bound >= cutoff;
  });
  Frontier::Tree tree{.has_left_root = true};
  if (!nodes.empty()) {
    const std::size_t most = keeper_.MostBytes();
    tree = saved_root_;
    tree.pseudocosts = SavePseudocosts(tree_.history, most / kPartsOfSizeForPseudocosts);
    SaveNodes(nodes, {most - BytesOfRoot(tree), bytes_of_starts, root_.start.get()}, tree);
  }
  tree.settled = settled;
  tree.fingerprint_of_symmetries = fingerprint_of_symmetries_;
  tree.is_of_relaxator = tree_.Relaxator() != nullptr;
  return {std::move(tree), task_.Overall(std::min(lowest, settled))};
}

void QueueKeeper::Confer(const Workspace& work, bool may_begin_anew) {
  const FrontierKeeper::Orders orders =
      keeper_.Confer(task_.Overall(std::min(queue_.LowestBound(), Settled())), queue_.Count(), may_begin_anew);
  if (keeper_.Cutoff() < tree_.incumbent.Value()) {
    tree_.incumbent.LowerTo(keeper_.Cutoff());
    queue_.Discard(keeper_.Cutoff());
  }
  for (const Frontier::Tree& saved : orders.trees) Load(saved, work);
  if (orders.has_proof) return scope_.Stop();
  if (orders.starts_over) {
    queue_.Clear();
    auto root = std::make_unique<OpenNode>(root_);
    root->bound = std::max(root->bound, task_.monitor->Bound());
    queue_.Push(std::move(root));
  }
  const double began = task_.run.Seconds();
  std::vector<std::unique_ptr<OpenNode>> gift;
  if (orders.gives) gift = queue_.TakeEverySecond(work.Cutoff(), 1 + keeper_.MostBytes() / kAmpleBytesOfNode);
  if (gift.empty() && (!orders.saves || queue_.Count() == 0)) return;
  std::optional<FrontierKeeper::Part> given;
  if (!gift.empty()) {
    std::vector<const OpenNode*> nodes;
    for (const auto& node : gift) nodes.push_back(node.get());
    given = Save(std::move(nodes), work, kBytesOfStartsInGift);
  }
  keeper_.Save(Save(queue_.All(), work, 0), std::move(given), began);
}

bool QueueKeeper::AwaitNodes(const Workspace& work) {
  while (!task_.ShouldStop() && !HasWork(work) && !keeper_.IsUndivided()) {
    queue_.Discard(queue_.LowestBound());
    queue_.Clear();
    Confer(work, false);
    if (queue_.Count() > 0 || keeper_.IsUndivided()) continue;
    keeper_.Save(Save({}, work, 0), std::nullopt, task_.run.Seconds());
    while (!task_.ShouldStop() && !keeper_.IsUndivided() && queue_.Count() == 0) {
      if (task_.IsAtNodeLimit()) task_.run.Stop(Status::kNodeLimit);
      keeper_.Await();
      Confer(work, false);
    }
  }
  return !task_.ShouldStop() && HasWork(work);
}

double QueueKeeper::Leave(const Workspace& work) {
  keeper_.Leave(Save(queue_.All(), work, kBytesOfStartsAtEnd));
  return keeper_.IsUndivided() ? std::min(queue_.LowestBound(), queue_.LowestDiscarded()) : -kInfinity;
}

}  // namespace

MakeQueueExchange KeepQueue(Tree& tree, Frontier::Tree saved_root, const Frontier::Tree* nodes) {
  return [&tree, saved_root = std::move(saved_root), nodes](NodeQueue& queue, const OpenNode& root) mutable {
    return std::make_unique<QueueKeeper>(tree, queue, root, std::move(saved_root), nodes);
  };
}

}  // namespace minlp
