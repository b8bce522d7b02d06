#pragma once

#include "solver/search/keeper.h"
#include "solver/search/node_queue.h"
#include "solver/search/searcher.h"

namespace minlp {

/// Moves nodes between a tree's queue and the solve's FrontierKeeper. Call it under the lock of the queue, with the
/// calling thread's workspace.
class QueueKeeper {
 public:
  /// `saved_root` is as SaveRoot made it.
  QueueKeeper(Tree& tree, NodeQueue& queue, OpenNode root, Frontier::Tree saved_root);

  void Load(const Frontier::Tree& saved, const Workspace& work);
  /// Call after each node. Reports the bound, takes nodes and points from elsewhere, and saves or gives up nodes.
  void Confer(const Workspace& work);
  /// Call when no thread is at work. If part of the search is elsewhere, waits for nodes. False if the search is over.
  bool AwaitNodes(const Workspace& work);
  /// Returns the bound of the tree's problem, which a part of it cannot know.
  double Leave(const Workspace& work);

 private:
  bool HasWork(const Workspace& work) const { return queue_.LowestBound() < work.Cutoff(); }
  double Settled() const { return std::min(queue_.LowestDiscarded(), tree_.incumbent.Value()); }
  FrontierKeeper::Part Save(std::vector<const OpenNode*> nodes, const Workspace& work, std::size_t bytes_of_starts);

  Tree& tree_;
  const Task& task_;
  FrontierKeeper& keeper_;
  NodeQueue& queue_;
  const OpenNode root_;
  const Frontier::Tree saved_root_;
};

}  // namespace minlp
