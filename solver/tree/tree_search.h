// Branch-and-bound (Land and Doig, 1960) with plunging, on any number of threads. The global bound is the least of the
// open and the discarded nodes'.
#pragma once

#include "solver/tree/node_queue.h"
#include "solver/tree/searcher.h"

namespace minlp {

/// Moves nodes between a tree's queue and the world outside, as checkpoints and shared searches need. It is called
/// under the lock of the queue, with the calling thread's workspace.
class QueueExchange {
 public:
  virtual ~QueueExchange() = default;

  /// Fills the queue with saved nodes. False if the search is to begin with the root.
  virtual bool Begin(const Workspace& work) = 0;
  /// Called after each node. Reports the bound, takes nodes and points from elsewhere, and saves or gives up nodes.
  virtual void Confer(const Workspace& work, bool may_begin_anew) = 0;
  /// Called when no thread is at work. If part of the search is elsewhere, waits for nodes. False if the search is
  /// over.
  virtual bool AwaitNodes(const Workspace& work) = 0;
  /// Returns the bound of the tree's problem, which a part of it cannot know.
  virtual double Leave(const Workspace& work) = 0;
  /// Whether no part of the search is elsewhere.
  virtual bool IsUndivided() const = 0;
};

using MakeQueueExchange = std::function<std::unique_ptr<QueueExchange>(NodeQueue& queue, const OpenNode& root)>;

/// Searches the tree below a solved root, with the task's number of threads. Returns a bound on every point that beats
/// the incumbent. A `root_bound` of +infinity marks a root that is closed.
double SearchBelowRoot(Searcher& root, double root_bound, const MakeQueueExchange& make_exchange = nullptr);

}  // namespace minlp
