#include "solver/checkpoint/keeper.h"

#include "solver/checkpoint/fingerprint.h"
#include "solver/checkpoint/saved_tree.h"

namespace minlp {
namespace {

/// Checkpoints are this share of the solve's age apart, within these limits in seconds.
constexpr double kShareOfAge = 0.5, kShortestInterval = 1, kLongestInterval = 30;
/// Before the next checkpoint or gift, the search gets this many times what the last one cost. To store it may take a
/// server a few times as long again.
constexpr double kCostsBetweenCheckpoints = 400, kCostsBetweenGifts = 4;
/// Making a frontier takes several times its size for a moment.
constexpr double kShareOfMemoryLimit = 1.0 / 64;

constexpr const char* kOtherReductions = "it assumes other reductions of the model";
constexpr const char* kMalformed = "it is damaged";

std::uint64_t FingerprintOfTree(const Frontier& frontier, std::uint64_t problem) {
  Fingerprint print;
  print.AddBits(frontier.fingerprint).AddBits(frontier.is_of_near_misses ? 1 : 0).AddBits(problem);
  for (const Frontier::Narrowing& step : frontier.route) {
    print.AddBits(step.fingerprint).Add(step.outside_bound).Add(step.lost_gap);
    for (const Frontier::Limit& limit : step.limits) print.Add(limit.column).Add(limit.range);
  }
  return print.Value();
}

bool HasNodesOf(const Frontier& frontier, std::uint64_t tree) {
  return frontier.tree && frontier.tree->has_left_root && frontier.tree->fingerprint == tree;
}

void Join(Frontier& into, Frontier other) {
  const int offset = static_cast<int>(into.tree->ancestors.size());
  const auto append = [offset](auto& list, auto& more) {
    for (auto& entry : more) {
      if (entry.parent >= 0) entry.parent += offset;
      list.push_back(std::move(entry));
    }
  };
  if (other.tree->fingerprint_of_symmetries != into.tree->fingerprint_of_symmetries) {
    for (Frontier::Node& node : other.tree->nodes) node.symmetries = 0;
  }
  append(into.tree->ancestors, other.tree->ancestors);
  append(into.tree->nodes, other.tree->nodes);
  into.tree->settled = std::min(into.tree->settled, other.tree->settled);
  into.own_bound = std::min(into.own_bound, other.own_bound);
  into.bound = std::max(into.bound, other.bound);
}

}  // namespace

bool FrontierKeeper::Begin(std::uint64_t model, Adopt adopt) {
  adopt_ = std::move(adopt);
  Fingerprint print;
  print.AddBits(model).Add(options_.method).Add(options_.feasibility_tolerance).Add(options_.assume_convex ? 1 : 0);
  frontier_.fingerprint = print.Value();
  while (!has_begun_) {
    FrontierHost::News news = host_.Poll(std::nullopt);
    TakePoints(news);
    is_undivided_ = news.is_all;
    has_begun_ = is_undivided_ || !news.frontiers.empty();
    if (!news.frontiers.empty()) Resume(std::move(news.frontiers));
    if (!has_begun_ && run_.ShouldStop()) return false;
    if (!has_begun_) host_.Await();
  }
  next_checkpoint_ = run_.Seconds() + kShortestInterval;
  return true;
}

void FrontierKeeper::TakePoints(const FrontierHost::News& news) {
  for (const Frontier& other : news.frontiers) adopt_(other.point);
  if (!news.point.empty()) adopt_(news.point);
  cutoff_ = std::min(cutoff_, news.cutoff);
}

std::string FrontierKeeper::FaultOf(const Frontier& other) const {
  if (!other.fault.empty()) return other.fault;
  if (other.fingerprint != frontier_.fingerprint) return "it is of another model, method or tolerance";
  // What it has closed would keep the narrower gap open.
  if (options_.relative_gap < other.relative_gap || options_.absolute_gap < other.absolute_gap)
    return "it was made for a wider gap";
  return std::isnan(other.bound) || std::isnan(other.root_bound) || std::isnan(other.own_bound) ? kMalformed : "";
}

std::string FrontierKeeper::FaultOfPart(const Frontier& other) const {
  if (std::string fault = FaultOf(other); !fault.empty()) return fault;
  if (!HasNodesOf(other, tree_fingerprint_)) return kOtherReductions;
  return IsWellFormed(*other.tree, columns_) ? "" : kMalformed;
}

void FrontierKeeper::Resume(std::vector<Frontier> frontiers) {
  // Only a part with nodes has the root's cuts.
  std::stable_partition(frontiers.begin(), frontiers.end(), [](const Frontier& part) { return part.OpenNodes() > 0; });
  const std::uint64_t tree = frontiers[0].tree ? frontiers[0].tree->fingerprint : 0;
  for (const Frontier& other : frontiers) {
    if (const std::string fault = FaultOf(other); !fault.empty()) return SetAside(fault);
    if (frontiers.size() > 1 && !HasNodesOf(other, tree)) return SetAside(kOtherReductions);
  }
  frontier_ = std::move(frontiers[0]);
  for (Frontier& other : std::span(frontiers).subspan(1)) Join(frontier_, std::move(other));
  if (is_undivided_) frontier_.bound = std::max(frontier_.bound, frontier_.own_bound);
  monitor_.ResumeFrom(frontier_.bound, frontier_.root_bound);
  has_proof_ = Closes(options_, frontier_.bound, monitor_.Value());
  is_following_ = has_proof_ || frontier_.tree || !frontier_.route.empty();
  if (frontier_.tree && frontier_.tree->has_left_root) {
    monitor_.Log("Going on from a frontier of " + std::to_string(frontier_.OpenNodes()) + " open nodes.");
  } else {
    monitor_.Log("Going on from a frontier that has not left the root.");
    is_undivided_ = true;
  }
}

void FrontierKeeper::SetAside(const std::string& fault) {
  monitor_.Log("The frontier is set aside, since " + fault + ". The search goes on from the best point.");
  host_.SetAside(fault);
  StartAnew();
}

void FrontierKeeper::StartAnew() {
  frontier_.tree.reset();
  shared_bound_ = -kInfinity;
  is_following_ = has_proof_ = false;
  is_undivided_ = true;
  host_.Keep({.kept = Complete(std::nullopt), .is_all = true});
}

// With the near miss alone, a later solve would find no exact point that beats it, and take it for optimal.
void FrontierKeeper::TurnToNearMisses() {
  frontier_ = {.fingerprint = frontier_.fingerprint, .is_of_near_misses = true};
  StartAnew();
}

FrontierKeeper::Trail FrontierKeeper::Arrive(int depth, const Formulation& formulation) {
  problems_.resize(depth);
  problems_.push_back(Fingerprint().Add(formulation).Value());
  columns_ = formulation.size();
  if (is_following_ && depth < frontier_.route.size()) {
    const Frontier::Narrowing& next = frontier_.route[depth];
    const bool is_of_this_problem = next.fingerprint == problems_.back();
    if (is_of_this_problem && IsWellFormed(next, *formulation.problem)) return {.narrowing = next};
    frontier_.route.resize(depth);
    SetAside(is_of_this_problem ? kMalformed : kOtherReductions);
  }
  frontier_.route.resize(depth);
  tree_fingerprint_ = FingerprintOfTree(frontier_, problems_.back());
  if (std::exchange(is_following_, false) && frontier_.tree) {
    if (frontier_.tree->fingerprint != tree_fingerprint_) {
      SetAside(kOtherReductions);
    } else if (!IsWellFormed(*frontier_.tree, columns_)) {
      SetAside(kMalformed);
    } else {
      return {.tree = &*frontier_.tree};
    }
  }
  frontier_.tree.reset();
  frontier_.own_bound = shared_bound_ = -kInfinity;
  is_undivided_ = true;
  return {};
}

void FrontierKeeper::Descend(int depth, const Frontier::Narrowing& narrowing) {
  if (is_following_) return;
  assert(is_undivided_);
  frontier_.route.resize(depth);
  frontier_.route.push_back(narrowing);
  frontier_.route.back().fingerprint = problems_[depth];
  frontier_.tree.reset();
}

FrontierKeeper::Orders FrontierKeeper::Confer(double bound, std::int64_t open_nodes, bool may_begin_anew) {
  monitor_.RaiseBound(is_undivided_ ? bound : shared_bound_, open_nodes + (is_undivided_ ? 0 : open_nodes_elsewhere_));
  FrontierHost::News news =
      host_.Poll(FrontierHost::Standing{bound, open_nodes, monitor_.CountNodes(0) - nodes_elsewhere_});
  TakePoints(news);
  Orders orders;
  for (Frontier& other : news.frontiers) {
    if (is_undivided_) break;
    const std::string fault = FaultOfPart(other);
    orders.starts_over = !fault.empty();
    if (orders.starts_over) {
      SetAside(fault);
      break;
    }
    monitor_.RaiseBound(other.bound, open_nodes + open_nodes_elsewhere_);
    orders.has_proof = orders.has_proof || Closes(options_, other.bound, monitor_.Value());
    orders.trees.push_back(*std::move(other.tree));
  }
  if (!is_undivided_) shared_bound_ = std::max(shared_bound_, news.bound);
  is_undivided_ = is_undivided_ || news.is_all;
  if (news.nodes_elsewhere > 0) {
    monitor_.CountNodes(news.nodes_elsewhere - std::exchange(nodes_elsewhere_, news.nodes_elsewhere));
    open_nodes_elsewhere_ = news.open_nodes_elsewhere;
  }
  owes_nodes_ = (owes_nodes_ || news.wants_nodes) && open_nodes > 0;
  if (news.wants_nodes) can_wait_ = news.can_wait;
  const double now = run_.Seconds();
  orders.gives = owes_nodes_ && now >= next_gift_ && !(may_begin_anew && can_wait_);
  orders.saves = news.wants_checkpoint || now >= next_checkpoint_;
  return orders;
}

std::size_t FrontierKeeper::MostBytes() const {
  const double affordable = kShareOfMemoryLimit * options_.memory_limit * (1 << 20);
  return static_cast<std::size_t>(std::min(static_cast<double>(host_.MostBytes()), affordable));
}

Frontier FrontierKeeper::Complete(std::optional<Part> part) const {
  Frontier frontier{.fingerprint = frontier_.fingerprint,
                    .relative_gap = options_.relative_gap,
                    .absolute_gap = options_.absolute_gap,
                    .is_of_near_misses = frontier_.is_of_near_misses,
                    .bound = std::min(monitor_.Bound(), Cutoff()),
                    .root_bound = monitor_.RootBound(),
                    .route = frontier_.route};
  // Last, so that it is as good as any that the bounds rest on.
  frontier.point = monitor_.Point();
  frontier.own_bound = std::max(frontier.bound, part ? part->bound : -kInfinity);
  if (!part) return frontier;
  frontier.tree = std::move(part->tree);
  frontier.tree->fingerprint = tree_fingerprint_;
  return frontier;
}

void FrontierKeeper::Save(Part kept, std::optional<Part> given, double began) {
  frontier_.tree.reset();
  FrontierHost::Checkpoint checkpoint{.kept = Complete(std::move(kept)), .is_all = is_undivided_};
  if (given) {
    checkpoint.given = Complete(std::move(given));
    is_undivided_ = owes_nodes_ = false;
  }
  checkpoint.seconds = run_.Seconds() - began;
  host_.Keep(std::move(checkpoint));
  const double now = run_.Seconds(), cost = now - began;
  next_gift_ = now + kCostsBetweenGifts * cost;
  next_checkpoint_ = now + std::max(std::clamp(kShareOfAge * now, kShortestInterval, kLongestInterval),
                                    kCostsBetweenCheckpoints * cost);
}

void FrontierKeeper::Leave(Part part) {
  frontier_.tree = std::move(part.tree);
  frontier_.tree->fingerprint = tree_fingerprint_;
  frontier_.own_bound = part.bound;
}

void FrontierKeeper::End(bool is_proved) {
  if (!has_begun_) return;
  // A tree that was never reached goes back as it came.
  Frontier last = Complete(std::nullopt);
  last.tree = std::move(frontier_.tree);
  if (last.tree) last.own_bound = std::max(last.own_bound, frontier_.own_bound);
  // A bound of the whole model has closed the gap beside the tree. With its nodes, the part would go to another helper.
  if (last.tree && is_proved && !is_undivided_)
    last.tree = Frontier::Tree{.fingerprint = last.tree->fingerprint, .settled = last.bound, .has_left_root = true};
  host_.Keep({.kept = std::move(last), .is_all = is_undivided_, .is_proved = is_proved});
}

}  // namespace minlp
