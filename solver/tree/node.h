#pragma once

#include <memory>

#include "solver/branching/candidates.h"
#include "solver/branching/orbits.h"
#include "solver/node/node_relaxator.h"

namespace minlp {

/// Appends `change` to `bytes`, with each end moved outward by at most `slack`. Frontiers hold this form.
void PackChange(const BoundChange& change, double slack, std::string& bytes);
/// False if `bytes` are no changes of that many columns.
bool UnpackChanges(std::string_view bytes, int columns, std::vector<BoundChange>& changes);

/// A node that was branched on: how its box differs from its parent's. Its descendants share it.
struct Frame {
  Frame(std::shared_ptr<Frame> above, std::string changes)
      : parent(std::move(above)), changes(std::move(changes)), depth(parent ? parent->depth + 1 : 0) {}
  Frame(const Frame&) = delete;
  Frame& operator=(const Frame&) = delete;
  ~Frame() {
    // Left to itself, a long chain would be freed by as deep a recursion.
    while (parent && parent.use_count() == 1) parent = std::shared_ptr(parent->parent);
  }

  std::shared_ptr<Frame> parent;
  std::string changes;  ///< As PackChange packs them.
  int depth;
  mutable int place = 0;  ///< For the one thread that saves the tree, and 0 at all other times.
};

/// A part of the space that is still to be searched.
struct OpenNode {
  std::shared_ptr<Frame> frame;  ///< Its parent. Null at the root.
  std::shared_ptr<const Relaxation::Snapshot> start;
  Branch branch;                                            ///< Has no column if the branch was on a set.
  std::shared_ptr<const std::vector<BoundChange>> fixings;  ///< Of a branch on a set or an orbit.
  double bound = -kInfinity, parent_bound = -kInfinity, estimate = -kInfinity;
  SymmetrySet symmetries = 0;                                   ///< Those under which its branches are the same.
  std::shared_ptr<const NodeRelaxator::Start> relaxator_start;  ///< Nor this.

  int Depth() const { return frame ? frame->depth + 1 : 0; }
};

/// Moves a domain from node to node, undoing and replaying only the frames that they do not share.
class Path {
 public:
  explicit Path(Domain& domain) : domain_(domain) {}

  /// False if the frame's box is empty.
  bool MoveTo(const std::shared_ptr<Frame>& frame);
  /// Makes a frame of what changed since MoveTo, and moves to it.
  std::shared_ptr<Frame> Extend(int branched_column);
  bool EndsAt(const std::shared_ptr<Frame>& frame) const { return !steps_.empty() && steps_.back().frame == frame; }

 private:
  struct Step {
    std::shared_ptr<Frame> frame;
    int mark;  // After its changes.
  };
  int Mark() const { return steps_.empty() ? 0 : steps_.back().mark; }

  Domain& domain_;
  std::vector<Step> steps_;
  std::vector<const std::shared_ptr<Frame>*> missing_;
  std::vector<BoundChange> changes_;
  std::string packed_;
};

}  // namespace minlp
