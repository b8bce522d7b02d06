#include "solver/search/tree_search.h"

#include <condition_variable>
#include <thread>

#include "solver/search/node_queue.h"
#include "solver/search/node_solver.h"

namespace minlp {
namespace {

class TreeSearch {
 public:
  explicit TreeSearch(Tree& tree)
      : task_(tree.task), incumbent_(tree.incumbent), queue_(Chosen<NodeSelection>(task_.options.node_selection)) {}

  double Search(Searcher& root, double root_bound) {
    queue_.Push(std::make_unique<OpenNode>(OpenNode{.start = root.work.relaxation.Capture(), .bound = root_bound}));
    const double work_so_far = Run::Work();
    const Domain root_domain = root.work.domain;
    const CutLoop::Lessons lessons = root.cuts.RootLessons();
    {
      std::vector<std::jthread> helpers;
      for (int thread = 1; thread < task_.Threads(); ++thread) {
        helpers.emplace_back([&, thread] {
          Guarded([&] {
            Run::Work() = work_so_far;  // What it copies from the root has budgets that count from there.
            Searcher own(root.tree, thread);
            own.work.domain = root_domain;
            own.work.relaxation.SetRootCuts(root.work.relaxation.GetRootCuts());
            own.cuts.Adopt(lessons);
            Work(own);
          });
        });
      }
      Guarded([&] { Work(root); });
    }
    if (failure_) std::rethrow_exception(failure_);
    return LowestBound();
  }

 private:
  double LowestBound() const { return std::min(queue_.LowestBound(), discarded_); }

  template <typename Body>
  void Guarded(Body body) {
    try {
      body();
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      failure_ = std::current_exception();
      task_.run.Stop(Status::kError);
    }
    const std::scoped_lock lock(mutex_);
    finished_ = true;
    changed_.notify_all();
  }

  void Work(Searcher& searcher) {
    NodeSolver solver(searcher);
    std::unique_ptr<OpenNode> node;
    for (int steps = 0; !task_.ShouldStop(); ++steps) {
      if (!node) {
        steps = 0;
        node = Take(searcher.work.Cutoff());
        if (!node) return;
      }
      if (task_.monitor != nullptr && static_cast<double>(task_.monitor->CountNodes(0)) >= task_.options.node_limit) {
        return task_.run.Stop(Status::kNodeLimit);
      }
      if (task_.monitor != nullptr) task_.monitor->CountNodes();
      NodeSolver::Children children = solver.Solve(*node);
      node = Exchange(*node, std::move(children), searcher.work, steps);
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
      discarded_ = std::min(discarded_, node->bound);
      queue_.Close(node->bound);
    }
  }

  /// Replaces a solved node by its children. Returns the one to dive into, if any.
  std::unique_ptr<OpenNode> Exchange(const OpenNode& solved, NodeSolver::Children children, const Workspace& work,
                                     int steps) {
    const std::scoped_lock lock(mutex_);
    if (children[1]) queue_.Push(std::move(children[1]));
    std::unique_ptr<OpenNode> next = std::move(children[0]);
    if (next && queue_.ShouldDive(*next, work.Cutoff(), steps)) {
      queue_.Open(next->bound);
    } else if (next) {
      queue_.Push(std::exchange(next, nullptr));
    }
    queue_.Close(solved.bound);
    discarded_ = std::min(discarded_, work.LowestDiscarded());
    task_.RaiseBound(std::min(LowestBound(), incumbent_.Value()), queue_.Count());
    changed_.notify_all();
    return next;
  }

  const Task& task_;
  const Incumbent& incumbent_;
  std::mutex mutex_;
  std::condition_variable changed_;
  NodeQueue queue_;
  double discarded_ = kInfinity;
  bool finished_ = false;
  std::exception_ptr failure_;
};

}  // namespace

double SearchBelowRoot(Searcher& root, double root_bound) { return TreeSearch(root.tree).Search(root, root_bound); }

}  // namespace minlp
