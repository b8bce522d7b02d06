#pragma once

// The open part of a search, as data: to stop a solve and go on with it, or to share it among processes.
//
// Every point of the presolved problem either lies in an open node, and is no better than that node's bound, or is no
// better than `settled`. That holds for every point, and not just for one of the optima, which is why any process may
// search any of the nodes with cuts and reductions of its own. To keep it so, a technique must be of one of these
// kinds:
//
// 1. It runs before SearchTree, and all that it does shows in the presolved problem or in the formulation's columns.
//    It may drop a point for the sake of another, as symmetry and dual reductions do. If its outcome depends on the
//    incumbent, the clock, the seed or the threads, no answer is wrong, but the fingerprint changes and each frontier
//    is set aside. The tests of frontiers fail if that happens.
// 2. It drops only points that are infeasible, no better than the incumbent, or covered by Workspace::Discard. It may
//    depend on anything. Probing, cuts, range reduction and conflicts are of this kind. What it takes to hold outside
//    its node must not rest on the bound of a node, which a part knows only for its own share of that node's box.
// 3. It drops a point for the sake of another in the same node's box, and learns nothing from that for other nodes.
// 4. It searches a narrower problem in place of this one, through SearchNarrowed, which records the step. Below the
//    root it may do so only while FrontierKeeper::IsUndivided.
//
// Anything else, such as a dual reduction at the root that the problem does not show, or orbital fixing that leans on
// the search of another node, must be off where Task::keeper is set.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "solver/proof/linear_row.h"

namespace minlp {

/// Objective values are those of the minimisation.
struct Frontier {
  struct Limit {
    int column;
    Interval range;
  };

  /// A step from one presolved problem to a narrower one, which is presolved again. It depends on the incumbent, so it
  /// is replayed and not derived anew.
  struct Narrowing {
    enum class Cause : std::uint8_t { kRestart, kComponents, kComponentsByTheirSum };

    Cause cause = Cause::kRestart;
    std::uint64_t fingerprint = 0;  ///< Of the wider problem.
    std::vector<Limit> limits;
    std::vector<int> dropped_rows, dropped_sets;
    double outside_bound = kInfinity;  ///< Of the points that the limits leave out.
    double lost_gap = 0;               ///< How much worse the optimum may be for the components that are fixed.
  };

  struct Cut {
    LinearRow row;
    bool is_in_lp = true;
    int source = -1;  ///< The Technique, if the cut is in the pool.
  };

  struct Pseudocost {
    int table, column;
    bool up;
    double sum;
    int count;
  };

  /// A node that was branched on. Its box is its parent's with `changes`.
  struct Ancestor {
    int parent = -1;  ///< An earlier one, or -1 for the root's box.
    std::string changes;
    std::string lp_start;   ///< For its children; may be empty.
    std::vector<Cut> cuts;  ///< Those of that start that were made below the root. They hold in its box.
  };

  struct Node {
    int parent = -1;
    std::string changes;
    double bound = -kInfinity;
    std::uint64_t symmetries = 0;  ///< A bit for each of the tree's under which its branches are the same.
  };

  struct Tree {
    std::uint64_t fingerprint = 0;  ///< Of the route, the problem at its end, and what each column stands for.
    double settled = kInfinity;     ///< The bound of all that was closed or cut off.
    bool has_left_root = false;     ///< If not, there are no nodes, and all of the root's box is open.
    std::vector<Limit> box;         ///< What the root has gained.
    std::vector<Cut> cuts;
    std::string lp_start;
    std::vector<Pseudocost> pseudocosts;
    std::vector<Ancestor> ancestors;
    std::vector<Node> nodes;
    bool is_of_relaxator = false;  ///< A relaxator has taken the place of the LP. It is a hint.
    /// Of the list that the nodes' symmetries refer to. A search with another list does without them.
    std::uint64_t fingerprint_of_symmetries = 0;
  };

  /// Set by a reader in place of all else, as in "it is damaged".
  std::string fault;

  std::uint64_t fingerprint = 0;  ///< Of the model, and of the options that say what a bound means.
  double relative_gap = 0, absolute_gap = 0;
  bool is_of_near_misses = false;   ///< The model has no exact point, and the search is of its loosened form.
  std::vector<double> point;        ///< The best one, in the variables of the model that is searched; or empty.
  std::vector<double> logic_point;  ///< If that model is the lowering of one with logic, the best point of that.
  double bound = -kInfinity, root_bound = -kInfinity;  ///< Of the whole model.
  double own_bound = -kInfinity;                       ///< Of this part.
  std::vector<Narrowing> route;
  std::optional<Tree> tree;  ///< Without one, all is open at the end of the route.

  std::int64_t OpenNodes() const { return tree && tree->has_left_root ? std::ssize(tree->nodes) : 1; }
};

/// What the parts of a frontier take when they are encoded, at most, apart from their strings.
inline constexpr std::size_t kBytesOfLimit = 21, kBytesOfCut = 48, kBytesOfTerm = 13, kBytesOfPseudocost = 32,
                             kBytesOfAncestor = 13, kBytesOfNode = 17, kBytesOfSymmetries = 13;

/// The caller's side of a solve that keeps a frontier. Called by one thread at a time, not always the caller's.
class FrontierHost {
 public:
  static constexpr std::size_t kDefaultMebibytes = 64;

  /// Of the nodes that this solve holds.
  struct Standing {
    double bound;
    std::int64_t open_nodes, nodes;
  };

  struct News {
    std::vector<Frontier> frontiers;  ///< To be searched here too.
    /// With those, nothing is left elsewhere. Only then can the solve end with a proof; until then it waits for more.
    bool is_all = false;
    bool wants_nodes = false, wants_checkpoint = false;
    std::vector<double> point;  ///< Found elsewhere. It is checked.
    double cutoff = kInfinity;  ///< The value of a point that the caller keeps.
    double bound = -kInfinity;  ///< Of the whole model.
    std::int64_t nodes_elsewhere = 0, open_nodes_elsewhere = 0;
    /// Whoever wants nodes can wait a few seconds, for a tree that may yet begin anew from what it has learned.
    bool can_wait = false;
  };

  /// Takes the place of all that this solve was given or has kept so far.
  struct Checkpoint {
    Frontier kept;
    std::optional<Frontier> given;  ///< No longer searched here.
    bool is_all = false;            ///< The two cover the whole model, and so take the place of every other part too.
    bool is_proved = false;         ///< The search has its answer.
    double seconds = 0;             ///< What it took to make.
  };

  virtual ~FrontierHost() = default;

  /// Asked until there are frontiers or `is_all` is set, and then after each node, with a `standing`.
  virtual News Poll(const std::optional<Standing>& standing) = 0;
  /// The solve has nothing to do. Returns when there may be news, and within a tenth of a second.
  virtual void Await() {}
  /// Called at intervals, when nodes are given up or have run out, and when the search ends. Must not throw.
  virtual void Keep(Checkpoint checkpoint) = 0;
  /// A frontier does not fit, so the solve searches the whole model itself.
  virtual void SetAside(const std::string& /*fault*/) {}
  /// The size of a frontier, apart from its points and its route. An ancestor stands in for nodes that do not fit.
  virtual std::size_t MostBytes() const { return kDefaultMebibytes << 20; }
};

}  // namespace minlp
