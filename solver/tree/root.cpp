#include "solver/tree/root.h"

#include "solver/presolve/local_solve.h"
#include "solver/primal/primal_scheduler.h"
#include "solver/relax/convex_cones.h"
#include "solver/runtime/stop_scope.h"
#include "solver/tighten/tangent_bound.h"
#include "solver/tighten/tighteners.h"
#include "solver/tree/bounding.h"
#include "solver/tree/root_cones.h"
#include "solver/tree/root_helpers.h"

namespace minlp {
namespace {

constexpr int kMostReductionPasses = 12;
constexpr int kLargeLp = 8000, kManyTerms = 50, kTooManyToSeed = 500;
constexpr double kEstimatorTolerance = 1e-4, kShareForOpenEnds = 0.2;

// A heuristic's sub-solve gets the brief form of each.
const Rounds kEstimatorRounds{.most = 100, .patience = 2, .least_gain = 2e-3, .tolerance = kEstimatorTolerance};
const Rounds kBriefEstimatorRounds{.most = 10, .patience = 2, .least_gain = 2e-3, .tolerance = kEstimatorTolerance};
const Rounds kCuts{.most = 50, .patience = 2, .least_gain = 3e-3, .tolerance = kEstimatorTolerance};
const Rounds kBriefCuts{.most = 4, .patience = 0, .least_gain = 3e-3, .tolerance = kEstimatorTolerance};
const Rounds kOneRound{.most = 1, .tolerance = kEstimatorTolerance};

/// Another pass of range reduction follows if the last took this share of the ranges, or of the gap.
constexpr double kUsefulShrinkage = 0.1, kUsefulGain = 0.05;
/// Dense cuts that closed less of the gap would only slow each node down.
constexpr double kLeastGainOfDenseCuts = 2e-3;

/// Of the local solve that is all but the whole solve of a convex continuous problem.
constexpr int kMostIterations = 500;

bool IsKnown(std::span<const double> point) {
  return !point.empty() && std::ranges::none_of(point, [](double value) { return std::isnan(value); });
}

/// Each step returns false once the root is closed.
class Root {
 public:
  explicit Root(Searcher& searcher)
      : searcher_(searcher),
        work_(searcher.work),
        task_(searcher.tree.task),
        is_full_search_(task_.IsFullSearch()),
        is_thorough_(is_full_search_ || task_.role == Role::kRelaxator),
        helpers_(searcher) {}

  std::optional<double> Solve() {
    const bool open = StrengthenUntilTakeover();
    if (helpers_.AreWorking()) searcher_.heuristics.StartAnew();
    helpers_.Dismiss();
    if (!open) return std::nullopt;
    if (!work_.run.ShouldStop()) Leave();
    return bound_;
  }

 private:
  bool StrengthenUntilTakeover() {
    if (searcher_.tree.takeover == nullptr) return Strengthen();
    StopScope scope;
    const std::stop_callback on_takeover(searcher_.tree.takeover->Token(), [&scope] { scope.Stop(); });
    return Strengthen();
  }

  bool Strengthen() {
    work_.relaxation.SetAtRoot(true);
    if (!work_.Propagate()) return false;
    work_.relaxation.SetBox(work_.domain.Bounds());
    if (!BoundAtIncumbent()) return false;
    const double first_value = work_.incumbent.Value();
    if (is_full_search_ && !IsConvexAndContinuous() && work_.lp.Rows() + work_.lp.Columns() > kLargeLp &&
        work_.options.Uses(Technique::kSubNlp)) {
      FixAndPropagate(work_, searcher_.heuristics.GetCompleter());
    }
    const ConicStart conic = is_full_search_ ? StartFromCones(searcher_) : ConicStart{};
    bound_ = std::max(bound_, work_.RoundBound(conic.bound));
    if (!IsOpen()) return false;
    AddFirstEstimators(conic.has_tangents);
    if (work_.incumbent.Value() < first_value && !BoundAtIncumbent()) return false;
    SeedAtIncumbent();
    if (work_.run.ShouldStop()) return true;
    if (!Bound(is_thorough_ ? kEstimatorRounds : kBriefEstimatorRounds) || !FindPoints() || !AddCuts()) return false;
    for (int pass = 0; pass < (is_thorough_ ? kMostReductionPasses : 1) && !task_.ShouldStop(); ++pass) {
      const Box before = work_.domain.Bounds();
      const double bound_before = bound_;
      if (!FindPoints() || !ReduceRanges(pass)) return false;
      if (Shrinkage(before) == 0) break;
      if (!AddCuts()) return false;
      if (Shrinkage(before) < kUsefulShrinkage && !(bound_ - bound_before > kUsefulGain * work_.GapAbove(bound_before)))
        break;
    }
    if (searcher_.tree.plan.at_root) {
      searcher_.tree.plan.at_root(work_);
      if (!Bound(kOneRound)) return false;
    }
    return true;
  }

  /// Whether the incumbent is about optimal, and so more than a start.
  bool IsNearlyClosed() const {
    constexpr double kNear = 0.05;
    const double value = work_.incumbent.Value();
    return IsKnown(work_.incumbent.Point()) && value - bound_ <= kNear * std::abs(value);
  }

  bool IsConvexAndContinuous() const { return work_.integers.empty() && work_.formulation.IsConvex(); }

  std::ptrdiff_t ConvexTerms() const {
    return std::ranges::count_if(work_.formulation.terms, [](const Term& term) { return term.convex.Any(); });
  }

  /// Whether it may be so but for the other sides of equalities, and for products that have a factor at a bound.
  bool IsMostlyConvex() const {
    return work_.integers.empty() && 2 * ConvexTerms() >= std::ssize(work_.formulation.terms);
  }

  /// Rounding errors are charged over the ranges, so loose ones are propagated for as long as they shrink.
  bool NarrowLooseRanges() {
    constexpr double kLoose = 1e7, kLeastShrinkage = 0.98;
    for (double before = kInfinity; !work_.run.ShouldStop();) {
      double excess = 0;
      for (const Interval range : work_.domain.Bounds()) {
        if (!LacksBound(range) && range.Magnitude() > kLoose) excess += std::log(range.Magnitude() / kLoose);
      }
      if (excess == 0 || excess > kLeastShrinkage * std::exchange(before, excess)) break;
      work_.domain.WakeAll();
      if (!work_.Propagate()) return false;
    }
    work_.relaxation.SetBox(work_.domain.Bounds());
    return true;
  }

  bool BoundAtOptimum(const NlpResult& optimum) {
    if (!optimum.duals.empty()) bound_ = std::max(bound_, BoundByTangentsAt(work_, optimum.x, optimum.duals));
    task_.RaiseBound(bound_);
    return IsOpen();
  }

  /// A local optimum of a convex continuous problem proves itself, where the simplex method would take long.
  bool BoundAtIncumbent() {
    const std::vector<double> point = work_.incumbent.Point();
    if (!IsKnown(point) || work_.formulation.terms.size() < kManyTerms ||
        !(IsConvexAndContinuous() || IsMostlyConvex()) || work_.run.ShouldStop())
      return true;
    if (!NarrowLooseRanges()) return false;
    if (searcher_.tree.points != nullptr && !BoundAtOptimum(searcher_.tree.points->FirstOptimum())) return false;
    bound_ = std::max(bound_, BoundByTangentsAt(work_, point));
    return IsOpen();
  }

  /// Tangents at the optimum of a convex relaxation give its bound at once, which rounds of estimators only approach.
  void AddFirstEstimators(bool has_tangents) {
    const Problem& problem = work_.problem;
    const bool is_large = ConvexTerms() >= kManyTerms;
    NlpResult relaxed;
    if (!has_tangents && is_full_search_ && is_large && work_.options.Uses(Technique::kSubNlp) &&
        work_.formulation.IsConvex()) {
      const std::vector<double> start = StartingPoint(problem, problem.box);
      if (!work_.integers.empty()) {
        relaxed =
            SolveLocally(WithConesAsQuotients(WithPerspectives(work_.formulation)), problem.box, start, work_.run, 100);
        if (searcher_.tree.points != nullptr && !relaxed.x.empty()) searcher_.tree.points->SetRelaxedPoint(relaxed.x);
      } else if (!IsNearlyClosed()) {
        relaxed = SolveNlp(WithConesAsQuotients(problem), start, kMostIterations, work_.run);
        work_.incumbent.Offer(relaxed.x);
      }
      if (work_.integers.empty() && IsKnown(work_.incumbent.Point()))
        relaxed = {NlpStatus::kLocallyOptimal, work_.incumbent.Point()};
    }
    const bool solved = relaxed.status == NlpStatus::kLocallyOptimal && !relaxed.x.empty();
    if (solved) {
      work_.incumbent.Offer(relaxed.x);
      work_.relaxation.AddTangents(relaxed.x);
    }
    const bool wants_more = !work_.integers.empty() && work_.formulation.terms.size() < kTooManyToSeed;
    if (!work_.run.ShouldStop()) work_.relaxation.Seed(!(solved || has_tangents) || wants_more);
  }

  void SeedAtIncumbent() {
    const std::vector<double> point = work_.incumbent.Point();
    if (!IsKnown(point)) return;
    searcher_.cuts.Seed(work_, point);
    if (IsMostlyConvex() && !IsConvexAndContinuous()) work_.relaxation.AddTangents(point);
  }

  bool Bound(Rounds rounds) {
    rounds.deadline = task_.deadline;
    rounds.after_solve = [this] {
      task_.RaiseBound(work_.RoundBound(work_.ProvedBound()));
      if (searcher_.tree.takeover != nullptr) searcher_.tree.takeover->NoteLpBound(work_.ProvedBound());
      helpers_.Update();
    };
    status_ = SolveInRounds(work_, rounds, x_);
    bound_ = std::max(bound_, work_.RoundBound(work_.ProvedBound()));
    task_.RaiseBound(bound_);
    return IsOpen();
  }

  bool IsOpen() { return !work_.Closes(bound_); }

  bool AddCuts() {
    const double before = bound_;
    Rounds rounds = is_thorough_ ? kCuts : kBriefCuts;
    rounds.cuts = &searcher_.cuts;
    const bool open = Bound(rounds);
    gap_closed_by_cuts_ += std::isinf(before) ? 1 : (bound_ - before) / work_.GapAbove(before);
    return open;
  }

  bool FindPoints() {
    if (searcher_.tree.points != nullptr && !x_.empty()) searcher_.tree.points->SetRelaxedPoint(x_);
    if (work_.IsIntegerFeasible(x_)) work_.incumbent.Offer(x_);
    if (!IsOpen()) return false;
    const bool ran = helpers_.AreWorking() ? searcher_.heuristics.CompleteIfDue(x_) : searcher_.heuristics.RunDue(x_);
    return !ran || (IsOpen() && Bound(kOneRound));
  }

  double BudgetForRanges() const {
    constexpr double kLeast = 1e4, kUsual = 2e5, kForLine = 200, kShareOfRest = 0.3;
    if (!is_thorough_) return kLeast;
    const double wanted = kUsual + kForLine * (work_.lp.Rows() + work_.lp.Columns());
    return std::clamp(kShareOfRest * (task_.deadline - Run::Work()), kLeast, wanted);
  }

  bool ReduceRanges(int pass) {
    if (!work_.Propagate() || (status_ == LpStatus::kOptimal && !TightenByReducedCosts(work_))) return false;
    if (!TightenByGrowth(work_) || !work_.Propagate()) return false;
    const double budget = BudgetForRanges() / (1 + pass);
    const std::vector<int> columns = work_.formulation.SpatialColumns();
    if (!TightenByMonomials(work_, columns, kShareForOpenEnds * budget) || !work_.Propagate()) return false;
    return helpers_.Tighten(columns, budget) && work_.Propagate() &&
           CloseOpenEnds(work_, columns, kShareForOpenEnds * budget);
  }

  /// The mean share of their range that the columns of nonconvex terms and the integers have lost.
  double Shrinkage(const Box& before) const {
    std::vector<int> columns = work_.formulation.SpatialColumns();
    if (columns.empty()) columns = work_.integers;
    double sum = 0, count = 0;
    for (const int j : columns) {
      if (before[j].IsPoint()) continue;
      ++count;
      if (before[j] != work_.domain[j])
        sum += before[j].IsBounded() ? 1 - work_.domain[j].Width() / before[j].Width() : 1;
    }
    return sum / std::max(count, 1.0);
  }

  void Leave() {
    if (gap_closed_by_cuts_ < kLeastGainOfDenseCuts) searcher_.cuts.WithdrawDenseCuts(work_);
    status_ = searcher_.tree.Relaxator() == nullptr ? work_.Resolve() : LpStatus::kFailed;
    if (status_ == LpStatus::kOptimal) LearnFromDuals(work_, status_);
    searcher_.cuts.LeaveRoot(work_);
    work_.relaxation.DropIdleCuts(0);
    work_.relaxation.KeepAsRootCuts();
    work_.relaxation.SetAtRoot(false);
    work_.domain.Commit();
    Formulation& formulation = searcher_.tree.formulation;
    formulation.box = work_.domain.Bounds();
    formulation.ClassifyTerms();
  }

  Searcher& searcher_;
  Workspace& work_;
  const Task& task_;
  bool is_full_search_, is_thorough_;
  RootHelpers helpers_;
  std::vector<double> x_;
  LpStatus status_ = LpStatus::kFailed;
  double bound_ = -kInfinity, gap_closed_by_cuts_ = 0;
};

}  // namespace

std::optional<double> SolveRoot(Searcher& searcher) { return Root(searcher).Solve(); }

}  // namespace minlp
