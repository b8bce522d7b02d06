#pragma once

#include "solver/checkpoint/frontier.h"
#include "solver/relax/formulation.h"
#include "solver/task/monitor.h"

namespace minlp {

/// Stands between one solve and its FrontierHost: decides whether a frontier fits, leads the search back to where that
/// left off, and knows whether the search is all here. For one thread at a time.
class FrontierKeeper {
 public:
  /// Offers a point of the model as the best one.
  using Adopt = std::function<void(std::span<const double>)>;

  /// How the frontier goes on from a problem. With neither, the problem is searched afresh.
  struct Trail {
    std::optional<Frontier::Narrowing> narrowing;
    const Frontier::Tree* tree = nullptr;  ///< Lasts until the keeper is given another.
  };

  /// A tree, and its Task::Overall bound.
  struct Part {
    Frontier::Tree tree;
    double bound;
  };

  struct Orders {
    std::vector<Frontier::Tree> trees;  ///< Whose nodes are to be searched too.
    bool starts_over = false;           ///< The root is open again.
    bool has_proof = false;             ///< One of them came with a bound that closes the gap of the whole model.
    bool gives = false, saves = false;
  };

  FrontierKeeper(FrontierHost& host, const Options& options, Run& run, Monitor& monitor)
      : host_(host), options_(options), run_(run), monitor_(monitor) {}

  /// Waits for the frontiers to go on from, and takes their points and their bound. `model` is the fingerprint of the
  /// problem before any reduction. False if the run stops first.
  bool Begin(std::uint64_t model, Adopt adopt);
  /// Hands the host the last frontier.
  void End(bool is_proved);

  /// Whether the frontier has a proof, or a way that is still to be followed.
  bool IsResuming() const { return is_following_; }
  bool HasProof() const { return has_proof_; }
  /// Whether no part of the search is elsewhere.
  bool IsUndivided() const { return is_undivided_; }
  bool IsOfNearMisses() const { return frontier_.is_of_near_misses; }
  void TurnToNearMisses();

  /// The search has reached this problem, after `depth` narrowings.
  Trail Arrive(int depth, const Formulation& formulation);
  /// These two go around the search of a problem that is narrower than the one at `depth`.
  void Descend(int depth, const Frontier::Narrowing& narrowing);
  void Ascend() { is_following_ = false; }

  /// Reports the bound, and takes the host's news. A tree that `may_begin_anew` keeps its nodes if the host can wait.
  Orders Confer(double bound, std::int64_t open_nodes, bool may_begin_anew);
  void Await() { host_.Await(); }
  /// The value of the best point that is known anywhere.
  double Cutoff() const { return std::min(cutoff_, monitor_.Value()); }
  std::size_t MostBytes() const;
  /// Hands the host a checkpoint, whose making `began` at that time of the run.
  void Save(Part kept, std::optional<Part> given, double began);
  /// Notes how the tree stands when it is left.
  void Leave(Part part);

 private:
  void TakePoints(const FrontierHost::News& news);
  std::string FaultOf(const Frontier& other) const;
  std::string FaultOfPart(const Frontier& other) const;
  void Resume(std::vector<Frontier> frontiers);
  void SetAside(const std::string& fault);
  /// All is open at the end of the route. The host is told at once, so that nobody goes on with the old parts.
  void StartAnew();
  Frontier Complete(std::optional<Part> part) const;

  FrontierHost& host_;
  const Options& options_;
  Run& run_;
  Monitor& monitor_;
  Adopt adopt_;
  Frontier frontier_;
  std::vector<std::uint64_t> problems_;  // The fingerprint of the problem at each depth.
  std::uint64_t tree_fingerprint_ = 0;
  int columns_ = 0;
  bool has_begun_ = false, is_following_ = false, has_proof_ = false, is_undivided_ = false, owes_nodes_ = false,
       can_wait_ = false;
  double cutoff_ = kInfinity, shared_bound_ = -kInfinity;
  std::int64_t nodes_elsewhere_ = 0, open_nodes_elsewhere_ = 0;
  double next_checkpoint_ = 0, next_gift_ = 0;
};

}  // namespace minlp
