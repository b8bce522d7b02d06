#include "solver/tree/tree_search.h"

#include <condition_variable>
#include <thread>

#include "solver/tree/node_queue.h"
#include "solver/tree/node_solver.h"

namespace minlp {
namespace {

/// A tree is begun anew after this many nodes, if this share of them is still open. Its first branchings matter most,
/// and were chosen with the least knowledge. A second new start gains nothing.
constexpr std::int64_t kNodesBeforeReplanting = 1000;
constexpr double kOpenShareForReplanting = 0.3;
/// A tree that is shared cannot begin anew, so it asks others to wait for its nodes. It does for as long as those have
/// taken less work than this, and this for each.
constexpr double kLeastWait = 5e5, kWaitForNode = 3e3;

class TreeSearch {
 public:
  explicit TreeSearch(Tree& tree)
      : tree_(tree),
        task_(tree.task),
        incumbent_(tree.incumbent),
        hands_(task_.Threads()),
        queue_(Chosen<NodeSelection>(task_.options.node_selection)) {}

  double Search(Searcher& root, double root_bound, const MakeQueueExchange& make_exchange) {
    OpenNode first{.start = root_bound < kInfinity ? root.work.relaxation.Capture() : nullptr,
                   .bound = root_bound,
                   .symmetries = kAllSymmetries};
    queue_.Discard(root.work.LowestDiscarded());
    if (make_exchange) exchange_ = make_exchange(queue_, first);
    if (!exchange_ || !exchange_->Begin(root.work)) {
      if (task_.IsFullSearch() && task_.options.Uses(Technique::kRestarts) && tree_.Relaxator() == nullptr)
        spare_root_ = std::make_unique<OpenNode>(first);
      if (tree_.takeover != nullptr && tree_.Relaxator() == nullptr) root_for_relaxator_ = first;
      queue_.Push(std::make_unique<OpenNode>(std::move(first)));
    }
    const RootState state{Run::Work(), root.work.domain, root.cuts.RootLessons()};
    do {
      WorkOnAllThreads(root, state);
    } while (exchange_ && exchange_->AwaitNodes(root.work));
    if (exchange_) return exchange_->Leave(root.work);
    task_.RaiseBound(std::min(LowestBound(), incumbent_.Value()), queue_.Count());
    return LowestBound();
  }

 private:
  /// What the other threads copy.
  struct RootState {
    double work;
    Domain domain;
    CutLoop::Lessons lessons;
  };

  double LowestBound() const { return std::min(queue_.LowestBound(), queue_.LowestDiscarded()); }

  void WorkOnAllThreads(Searcher& root, const RootState& state) {
    finished_ = false;
    {
      std::vector<std::jthread> helpers;
      for (int thread = 1; thread < task_.Threads(); ++thread) {
        helpers.emplace_back([&, thread] {
          Guarded([&] {
            Run::Work() = state.work;  // What it copies from the root has budgets that count from there.
            Run run = task_.run.Fork();
            Searcher own(root.tree, run, thread);
            own.work.domain = state.domain;
            own.work.relaxation.SetRootCuts(root.work.relaxation.GetRootCuts());
            own.cuts.Adopt(state.lessons);
            Work(own, hands_[thread]);
          });
        });
      }
      Guarded([&] { Work(root, hands_[0]); });
    }
    if (failure_) std::rethrow_exception(failure_);
  }

  template <typename Body>
  void Guarded(Body body) {
    try {
      body();
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      failure_ = std::current_exception();
      task_.run.Stop(Status::kError);
    }
    task_.run.CollectAssumedBounds();
    const std::scoped_lock lock(mutex_);
    finished_ = true;
    changed_.notify_all();
  }

  void Work(Searcher& searcher, std::unique_ptr<OpenNode>& node) {
    NodeSolver solver(searcher);
    for (int steps = 0; !task_.ShouldStop(); ++steps) {
      if (task_.IsFullSearch()) task_.run.WaitWhilePaused();
      if (!node) {
        steps = 0;
        node = Take(searcher.work.Cutoff());
        if (!node) return;
      }
      if (task_.IsAtNodeLimit()) return task_.run.Stop(Status::kNodeLimit);
      if (task_.IsFullSearch()) task_.monitor->CountNodes();
      const double discarded = searcher.work.LowestDiscarded();
      NodeSolver::Children children = solver.Solve(*node);
      // A node that was given up only because its solves were cut short stays open, or no later search could close it.
      if (searcher.work.LowestDiscarded() < std::min(discarded, searcher.work.Cutoff()) && task_.run.ShouldStop())
        return;
      Exchange(node, std::move(children), searcher.work, steps);
    }
  }

  /// Waits for a node that is still worth solving. Null when the search is over.
  std::unique_ptr<OpenNode> Take(double cutoff) {
    std::unique_lock lock(mutex_);
    while (true) {
      changed_.wait(lock, [this] { return finished_ || !queue_.IsEmpty() || queue_.Count() == 0; });
      if (finished_ || queue_.LowestBound() >= cutoff) return nullptr;
      queue_.Adapt(incumbent_.Value() < kInfinity, task_.run.IsShortOfMemory());
      std::unique_ptr<OpenNode> node = queue_.Pop();
      if (node->bound < cutoff) return node;
      queue_.Discard(node->bound);
      queue_.Close(*node);
    }
  }

  bool IsAboutToReplant() const {
    return spare_root_ && Run::Work() - start_ < kLeastWait + kWaitForNode * static_cast<double>(nodes_);
  }

  void Replant() {
    std::unique_ptr<OpenNode> root = std::move(spare_root_);
    if (exchange_ && !exchange_->IsUndivided()) return;
    if (static_cast<double>(queue_.Count()) < kOpenShareForReplanting * static_cast<double>(nodes_)) return;
    ScopedCount(task_.run[Technique::kRestarts]).Yield();
    queue_.Clear();
    queue_.Push(std::move(root));
  }

  /// The LP's branches are of little use to a relaxator, which would pay dearly for each open node.
  void FollowRace() {
    if (tree_.Relaxator() == nullptr) return tree_.takeover->NoteLpBound(LowestBound());
    if (!root_for_relaxator_) return;
    auto root = std::make_unique<OpenNode>(*std::exchange(root_for_relaxator_, std::nullopt));
    spare_root_.reset();
    if (exchange_ && !exchange_->IsUndivided()) return;
    root->bound = std::max(root->bound, LowestBound());
    queue_.Clear();
    queue_.Push(std::move(root));
  }

  /// Replaces the solved node in `hand` by its children. The one to dive into, if any, stays there.
  void Exchange(std::unique_ptr<OpenNode>& hand, NodeSolver::Children children, const Workspace& work, int steps) {
    std::unique_ptr<OpenNode> solved;  // Freed once the lock is released.
    const std::scoped_lock lock(mutex_);
    if (children[1]) queue_.Push(std::move(children[1]));
    std::unique_ptr<OpenNode> next = std::move(children[0]);
    if (next && queue_.ShouldDive(*next, work.Cutoff(), steps)) {
      queue_.Open(*next);
    } else if (next) {
      queue_.Push(std::exchange(next, nullptr));
    }
    solved = std::exchange(hand, std::move(next));
    queue_.Close(*solved);
    queue_.Discard(work.LowestDiscarded());
    if (tree_.takeover != nullptr) FollowRace();
    if (++nodes_ >= kNodesBeforeReplanting && spare_root_ && !hand) Replant();
    if (exchange_) {
      exchange_->Confer(work, IsAboutToReplant());
    } else {
      task_.RaiseBound(std::min(LowestBound(), incumbent_.Value()), queue_.Count());
    }
    changed_.notify_all();
  }

  const Tree& tree_;
  const Task& task_;
  const Incumbent& incumbent_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::unique_ptr<OpenNode>> hands_;  // Each thread's node. The queue counts it even after a stop.
  NodeQueue queue_;
  std::unique_ptr<QueueExchange> exchange_;
  std::unique_ptr<OpenNode> spare_root_;
  std::optional<OpenNode> root_for_relaxator_;
  const double start_ = Run::Work();
  std::int64_t nodes_ = 0;
  bool finished_ = false;
  std::exception_ptr failure_;
};

}  // namespace

double SearchBelowRoot(Searcher& root, double root_bound, const MakeQueueExchange& make_exchange) {
  return TreeSearch(root.tree).Search(root, root_bound, make_exchange);
}

}  // namespace minlp
