#include "solver/tree/node_solver.h"

#include "solver/presolve/local_solve.h"
#include "solver/primal/lp_based/propagated_rounding.h"
#include "solver/tighten/leading_powers.h"
#include "solver/tighten/tighteners.h"
#include "solver/tree/bounding.h"

namespace minlp {
namespace {

/// At an integer-feasible point, tangents alone get this many rounds before a local solve helps them, and then give up.
constexpr int kRoundsBeforeLocalSolve = 25;
constexpr int kMostConvergenceRounds = 150;
/// A node that has stalled with its integers fixed gets this much work as a problem of its own, and all such this
/// share.
constexpr double kWorkForLeaf = 2e4, kShareOfLeaves = 0.2;
/// Of the work under a relaxator, for mending its points.
constexpr double kShareOfPoints = 0.1;
constexpr double kWorkForRanges = 2e4;
/// A split that has closed less of its node's gap has not found what holds the bound down.
constexpr double kShareOfStall = 1e-3;
/// An LP cannot tell points apart whose objectives differ by less.
constexpr double kFinestForLp = 1e-8;

/// A term's violation that no estimator mends draws splits, however narrow its ranges are. So it must stay well below
/// the node's gap.
double ToleranceOfTerms(const Workspace& work, double bound) {
  constexpr Interval kTolerances{1e-8, 1e-5};
  constexpr double kShareOfGap = 2e-3;
  const double cutoff = work.Cutoff();
  return std::isfinite(cutoff - bound) ? kTolerances.Clamp(kShareOfGap * (cutoff - bound) / (1 + std::abs(cutoff)))
                                       : kTolerances.hi;
}

/// The cutoff has shrunk the box around the optimum, and the LP's points lie at its corners.
void OfferCentre(Workspace& work) {
  std::vector<double> centre(work.problem.size());
  for (int j = 0; j < centre.size(); ++j) centre[j] = work.domain[j].Center();
  work.incumbent.Offer(centre);
}

}  // namespace

NodeSolver::NodeSolver(Searcher& searcher)
    : searcher_(searcher),
      work_(searcher.work),
      path_(work_.domain),
      convex_(work_.formulation.IsConvex()),
      spatial_columns_(work_.formulation.SpatialColumns()) {}

NodeSolver::Children NodeSolver::Solve(const OpenNode& node) {
  bound_ = node.bound;
  if (IsClosed()) return {};
  const bool diving = node.start.get() == loaded_ && path_.EndsAt(node.frame);
  if (!Enter(node)) {
    searcher_.selector.Record(node.branch, node.parent_bound, kInfinity);
    return {};
  }
  if (const NodeRelaxator* relaxator = searcher_.tree.Relaxator()) {
    if (const Step step = BoundByRelaxator(*relaxator); step != Step::kGoOn)
      return step == Step::kBranched ? std::move(children_) : Children();
  }
  if (searcher_.tree.takeover != nullptr) searcher_.cuts.Import(searcher_.tree.takeover->SideCuts());
  if (!diving) work_.relaxation.Load(*node.start, work_.domain.Bounds());
  for (int pass = 0; !searcher_.tree.task.ShouldStop(); ++pass) {
    Step step = Bound(pass == 0);
    if (step == Step::kGoOn && pass == 0 && searcher_.guide) step = FollowGuide(diving);
    if (step == Step::kGoOn) step = ReduceRanges(pass);
    if (step == Step::kGoOn && !work_.run.ShouldStop()) step = Divide();
    if (step == Step::kClosed) return {};
    if (step == Step::kBranched) return std::move(children_);
  }
  auto unfinished = std::make_unique<OpenNode>(node);
  unfinished->bound = bound_;
  return {std::move(unfinished)};
}

bool NodeSolver::Enter(const OpenNode& node) {
  loaded_ = nullptr;
  convergence_rounds_ = 0;
  guided_.clear();
  node_ = &node;
  if (!path_.MoveTo(node.frame)) return false;
  if (node.branch.column >= 0 && !work_.domain.Restrict(node.branch.column, node.branch.range)) return false;
  const auto fix = [this](const BoundChange& fixing) { return work_.domain.Restrict(fixing.column, fixing.bounds); };
  return (!node.fixings || std::ranges::all_of(*node.fixings, fix)) && work_.Propagate();
}

void NodeSolver::OfferRelaxedPoint() {
  for (int j = 0; j < x_.size(); ++j) x_[j] = std::isnan(x_[j]) ? work_.domain[j].Center() : x_[j];
  const bool is_feasible = work_.incumbent.Offer(x_).has_value(), is_all_integer = work_.integers.size() == x_.size();
  const double before = Run::Work();
  if ((is_feasible && is_all_integer) || spent_on_points_ > kShareOfPoints * (before - start_)) return;
  if (RoundByPropagation(work_, x_) && !is_all_integer) searcher_.heuristics.GetCompleter().Complete(x_);
  spent_on_points_ += Run::Work() - before;
}

// Where the relaxator sees no split, the LP takes the node.
NodeSolver::Step NodeSolver::BoundByRelaxator(const NodeRelaxator& relaxator) {
  work_.run.Yield(Engine::kLp);
  ScopedCount count(work_.run[Technique::kRelaxatorBranching]);
  NodeRelaxator::Outcome outcome =
      relaxator.Solve(work_.domain.Bounds(), node_->relaxator_start, work_.Cutoff(), work_.run);
  if (work_.debug_solution.IsWithin(work_.domain.Bounds()))
    work_.debug_solution.CheckBound(outcome.bound, "a relaxator");
  bound_ =
      std::max(bound_, work_.RoundBound(std::max(outcome.bound, work_.domain[work_.formulation.objective_column].lo)));
  x_ = std::move(outcome.point);
  if (bound_ < work_.Cutoff() && !x_.empty()) OfferRelaxedPoint();
  if (IsClosed()) {
    count.Yield();
    return Step::kClosed;
  }
  relaxator_start_ = std::move(outcome.start);
  if (outcome.column < 0) return Step::kGoOn;
  MakeChildren({Split{.column = outcome.column, .parts = outcome.parts, .spatial = true}}, {}, node_->start);
  return Step::kBranched;
}

NodeSolver::Step NodeSolver::Bound(bool is_first) {
  const bool converging = convergence_rounds_ > 0;
  const Rounds rounds{.most = convex_ ? 3 : 8,
                      .least_gain = 0.1,
                      .tolerance = convex_ ? 1e-3 : ToleranceOfTerms(work_, bound_),
                      .cuts = &searcher_.cuts};
  status_ = SolveInRounds(work_, converging && work_.IsIntegerFeasible(x_) ? Rounds{} : rounds, x_);
  const double proved = work_.ProvedBound();
  if (is_first) searcher_.selector.Record(node_->branch, node_->parent_bound, proved);
  bound_ = std::max(bound_, work_.RoundBound(proved));
  if (IsPruned(status_)) LearnFromDuals(work_, status_);
  if (!work_.lp.IsTight() && !work_.problem.IsLinear()) bound_ = std::max(bound_, BoundByLeadingPowers(work_));
  if (IsClosed()) return Step::kClosed;
  if (work_.IsIntegerFeasible(x_)) {
    work_.incumbent.Offer(x_);
    if (searcher_.tree.plan.completes_integer_points && searcher_.heuristics.GetCompleter().IsNew(x_)) {
      searcher_.heuristics.GetCompleter().AddTangentsAtCompletion(x_, work_.relaxation);
      return Step::kAgain;
    }
  }
  if (work_.Cutoff() - bound_ < kFinestForLp && !work_.problem.IsLinear()) OfferCentre(work_);
  return IsClosed() ? Step::kClosed : Step::kGoOn;
}

NodeSolver::Step NodeSolver::FollowGuide(bool diving) {
  guided_ = searcher_.guide->PointAt(work_, diving);
  const bool feasible = !guided_.empty() && work_.problem.ViolationAt(guided_) <= 1e-5;
  // Interior-point solutions stop a little short of their bounds.
  for (int k = 0; k < work_.integers.size() && !guided_.empty(); ++k) {
    double& value = guided_[work_.integers[k]];
    if (std::abs(value - std::round(value)) < 1e-4) value = std::round(value);
  }
  const bool integral = feasible && work_.IsIntegerFeasible(guided_);
  if (integral && !work_.incumbent.Offer(guided_)) searcher_.heuristics.GetCompleter().Complete(guided_);
  if (searcher_.tree.plan.trusts_guide && !work_.run.ShouldStop()) {
    if (!feasible || integral) return Step::kClosed;
    bound_ = std::max(bound_, work_.problem.ObjectiveAt(guided_));
  }
  if (guided_.empty()) return Step::kGoOn;
  work_.relaxation.AddTangents(guided_);
  return Step::kAgain;
}

NodeSolver::Step NodeSolver::ReduceRanges(int pass) {
  if (status_ == LpStatus::kUnbounded && pass == 0 && node_->Depth() > 0) {
    const bool open = TightenByObbt(work_, spatial_columns_, kWorkForRanges) && work_.Propagate();
    return open ? Step::kAgain : Step::kClosed;
  }
  if (status_ != LpStatus::kOptimal) return Step::kGoOn;
  const int mark = work_.domain.Mark();
  if (!TightenByReducedCosts(work_) || (work_.domain.Mark() > mark && !work_.Propagate())) return Step::kClosed;
  // Optimality-based tightening gets a share of the work, which grows with the nodes that it closes.
  const double share = std::clamp((0.3 + range_wins_) / (3 + range_calls_), 0.03, 0.07);
  if (pass == 0 && !spatial_columns_.empty() && node_->Depth() > 0 &&
      spent_on_ranges_ <= share * (Run::Work() - start_) && work_.options.Uses(Technique::kOptimalityBounds)) {
    const double before = Run::Work(), bound_before = bound_;
    const double gap = work_.GapAbove(bound_);
    bool open = TightenByObbt(work_, spatial_columns_, kWorkForRanges) && work_.Propagate();
    open = open && Bound(false) != Step::kClosed;
    spent_on_ranges_ += Run::Work() - before;
    ++range_calls_;
    range_wins_ += open ? (std::isfinite(gap) ? (bound_ - bound_before) / gap : 0) : 1;
    return open ? Step::kAgain : Step::kClosed;
  }
  if (work_.domain.Mark() == mark) return Step::kGoOn;
  for (int j = 0; j < x_.size(); ++j) {
    const double outside = std::abs(work_.domain[j].Clamp(x_[j]) - x_[j]);
    if (outside > 1e-4 * (1 + std::abs(x_[j])) && pass < 3) return Step::kAgain;
  }
  return Step::kGoOn;
}

NodeSolver::Step NodeSolver::Divide() {
  if (status_ != LpStatus::kOptimal && status_ != LpStatus::kUnbounded) return BranchBlindly();
  if (convergence_rounds_ == 0 && searcher_.heuristics.RunDue(x_)) {
    status_ = SolveInRounds(work_, {}, x_);
    bound_ = std::max(bound_, work_.RoundBound(work_.ProvedBound()));
    if (IsClosed()) return Step::kClosed;
    if (status_ != LpStatus::kOptimal && status_ != LpStatus::kUnbounded) return BranchBlindly();
  }
  std::vector<Split> splits;
  // Where no bound exists yet, it is the unbounded ranges that stand in the way.
  if (status_ == LpStatus::kUnbounded) splits = SpatialSplits(work_, x_, false);
  if (splits.empty() && !guided_.empty()) splits = IntegerSplits(work_, std::exchange(guided_, {}));
  if (splits.empty()) splits = IntegerSplits(work_, x_);
  if (!splits.empty()) return BranchOnBest(std::move(splits));
  if (const OrderedSet* set = work_.ViolatedSet(x_)) return MakeChildren({}, SplitSet(*set, x_));
  const bool has_stalled =
      node_->branch.spatial && bound_ - node_->parent_bound < kShareOfStall * work_.GapAbove(node_->parent_bound);
  if (const auto split = has_stalled ? NearlyIntegralSplit(work_, x_) : std::nullopt) return MakeChildren({*split});
  splits = SpatialSplits(work_, x_, false);
  return splits.empty() ? Converge() : BranchOnBest(std::move(splits));
}

NodeSolver::Step NodeSolver::BranchOnBest(std::vector<Split> splits) {
  work_.relaxation.DropIdleCuts(kCutPatience);
  const Selection selection = splits[0].spatial || status_ != LpStatus::kOptimal
                                  ? searcher_.selector.Select(std::move(splits), x_, work_.lp.Bound())
                                  : searcher_.challenger.Select(std::move(splits), x_, work_.lp.Bound());
  for (int part = 0; part < 2; ++part) {
    if (selection.bounds[part] < work_.Cutoff()) continue;
    work_.Discard(selection.bounds[part]);
    bound_ = std::max(bound_, work_.RoundBound(selection.bounds[1 - part]));
    const auto keep_rest = [&](int column) { return work_.domain.Restrict(column, selection.split.parts[1 - part]); };
    const int column = selection.split.column;
    const bool open = !IsClosed() && keep_rest(column) &&
                      std::ranges::all_of(searcher_.tree.orbits.MatesOf(column, node_->symmetries), keep_rest);
    return open && work_.Propagate() ? Step::kAgain : Step::kClosed;
  }
  return MakeChildren(selection);
}

// The point is integral, and violates convex terms at most.
NodeSolver::Step NodeSolver::Converge() {
  if (status_ == LpStatus::kUnbounded || ++convergence_rounds_ > kMostConvergenceRounds) return BranchBlindly();
  const bool moving = convergence_rounds_ == 1 || work_.lp.Iterations() > 0;
  const bool can_complete = !work_.problem.IsLinear() && searcher_.heuristics.GetCompleter().IsNew(x_);
  if (convergence_rounds_ % 10 == 0) work_.relaxation.DropIdleCuts(0);
  const bool separated =
      moving && (work_.relaxation.Separate(x_, 1e-6) > 0 || work_.relaxation.Separate(x_, 1e-10) > 0);
  if (can_complete && (!separated || convergence_rounds_ >= kRoundsBeforeLocalSolve)) {
    searcher_.heuristics.GetCompleter().AddTangentsAtCompletion(x_, work_.relaxation);
    return Step::kAgain;
  }
  return separated ? Step::kAgain : BranchBlindly();
}

// Presolve puts the integers' values in as they were typed, and so can tell on which side of a step or a pole they are.
// Intervals cannot.
void NodeSolver::SolveWithIntegersFixed() {
  const auto is_fixed = [this](int j) { return work_.domain[j].IsPoint(); };
  // Presolve keeps a fixed member of a set, so a leaf may still have integers. It must not be handed on again.
  const auto was_fixed = [this](int j) { return work_.problem.box[j].IsPoint(); };
  const double before = Run::Work();
  if (std::ranges::all_of(work_.integers, was_fixed) || !std::ranges::all_of(work_.integers, is_fixed) ||
      spent_on_leaves_ > kWorkForLeaf + kShareOfLeaves * (before - start_)) {
    return;
  }
  Problem leaf = work_.problem;
  for (const int j : work_.integers) leaf.box[j] = work_.domain[j];
  const Task& task = searcher_.tree.task;
  const Goal goal{.checker = [this](std::span<const double> x) { return work_.incumbent.Offer(x); },
                  .cutoff = work_.incumbent.Value(),
                  .budget = std::min(task.deadline - before, kWorkForLeaf)};
  bound_ = std::max(bound_, task.SubproblemsThrough(work_.run).Solve(std::move(leaf), Role::kExact, goal));
  spent_on_leaves_ += Run::Work() - before;
}

// The LP has failed, is unbounded, or cannot be brought nearer to the functions.
NodeSolver::Step NodeSolver::BranchBlindly() {
  SolveWithIntegersFixed();
  if (IsClosed()) return Step::kClosed;
  const bool has_point = status_ == LpStatus::kOptimal;
  std::optional<Split> split = has_point ? AnySplit(work_, x_, true) : std::nullopt;
  if (!split && has_point) {
    const std::vector<Split> splits = SpatialSplits(work_, x_, true);
    if (!splits.empty()) split = std::ranges::max(splits, {}, [](const Split& s) { return s.distances[0]; });
  }
  if (!split) split = AnySplit(work_, x_, false);
  if (split) return MakeChildren({*split});
  work_.incumbent.Offer(SolveLocally(work_.problem, work_.domain.Bounds(), x_, work_.run).x);
  work_.Discard(std::max(bound_, BoundByLeadingPowers(work_)));
  return Step::kClosed;
}

NodeSolver::Step NodeSolver::MakeChildren(const Selection& selection, std::array<std::vector<BoundChange>, 2> fixings,
                                          std::shared_ptr<const Relaxation::Snapshot> start) {
  const std::shared_ptr<Frame> frame = path_.Extend(node_->branch.column);
  if (!start) loaded_ = (start = work_.relaxation.Capture()).get();
  const Split& split = selection.split;
  const Orbits& orbits = searcher_.tree.orbits;
  for (const int mate : orbits.MatesOf(split.column, node_->symmetries))
    fixings[0].push_back({mate, {-kInfinity, split.parts[0].hi}});
  const std::array symmetries{orbits.KeepingOrbit(split.column, node_->symmetries),
                              orbits.Keeping(split.column, node_->symmetries)};
  for (int part = 0; part < 2; ++part) {
    const double bound = std::max(bound_, work_.RoundBound(selection.bounds[part]));
    children_[part] =
        std::make_unique<OpenNode>(OpenNode{frame, start, split.Part(part), nullptr, bound, selection.parent_bound,
                                            bound + selection.estimate, symmetries[part], relaxator_start_});
    if (!fixings[part].empty())
      children_[part]->fixings = std::make_shared<const std::vector<BoundChange>>(std::move(fixings[part]));
  }
  // A dive takes the cheaper child. Failing that it leans upwards, since raising an integer decides more.
  bool up_first = split.spatial ? x_[split.column] > split.parts[0].hi : split.distances[0] > 0.3;
  if (!split.spatial && selection.gains[0] != selection.gains[1]) up_first = selection.gains[1] < selection.gains[0];
  if (up_first) std::swap(children_[0], children_[1]);
  return Step::kBranched;
}

}  // namespace minlp
