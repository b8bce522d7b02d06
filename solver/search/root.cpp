#include "solver/search/root.h"

#include "solver/presolve/local_solve.h"
#include "solver/search/bounding.h"
#include "solver/tighten/tighteners.h"

namespace minlp {
namespace {

constexpr int kMostReductionPasses = 12;
constexpr int kLargeLp = 8000;

/// Each step returns false once the root is closed.
class Root {
 public:
  explicit Root(Searcher& searcher)
      : searcher_(searcher), work_(searcher.work), task_(searcher.tree.task), is_main_(task_.monitor != nullptr) {}

  std::optional<double> Solve() {
    work_.relaxation.SetAtRoot(true);
    if (!work_.Propagate()) return std::nullopt;
    work_.relaxation.SetBox(work_.domain.Bounds());
    if (is_main_ && work_.lp.Rows() + work_.lp.Columns() > kLargeLp) FindFirstPoint();
    AddFirstPlanes();
    if (!Bound({is_main_ ? 100 : 10, 2, 2e-3, 1e-4}) || !FindPoints() || !AddCuts()) return std::nullopt;
    for (int pass = 0; pass < (is_main_ ? kMostReductionPasses : 1) && !task_.ShouldStop(); ++pass) {
      const Box before = work_.domain.Bounds();
      const double bound_before = bound_;
      if (!FindPoints() || !ReduceRanges(pass)) return std::nullopt;
      if (Shrinkage(before) == 0) break;
      if (!AddCuts()) return std::nullopt;
      const double gap = std::min(work_.Cutoff() - bound_before, 1 + std::abs(bound_before));
      if (Shrinkage(before) < 0.1 && !(bound_ - bound_before > 0.05 * gap)) break;
    }
    if (searcher_.tree.plan.at_root) {
      bound_ = std::max(bound_, searcher_.tree.plan.at_root(work_));
      if (!Bound({1, 0, 0, 1e-4})) return std::nullopt;
    }
    Leave();
    return bound_;
  }

 private:
  /// The first solve of a large LP may outlast the time limit, so this heuristic does without it: it fixes one integer
  /// after another as propagation allows, and solves the rest locally.
  void FindFirstPoint() {
    if (!work_.options.Uses(Technique::kSubNlp)) return;
    for (const bool up : {true, false}) {
      const ScopedCount count(work_.run[Technique::kSubNlp]);
      const int mark = work_.domain.Mark();
      const auto fix = [&](int j, bool high) {
        const Interval range =
            Intersect(work_.domain[j], Interval::Point(work_.domain[j].Clamp(0)) + Interval{-100, 100});
        const int before = work_.domain.Mark();
        if (work_.domain.Restrict(j, Interval::Point(std::round(high ? range.hi : range.lo))) &&
            work_.domain.Propagate())
          return true;
        work_.domain.Undo(before);
        return false;
      };
      const bool fixed = std::ranges::all_of(work_.integers,
                                             [&](int j) { return !task_.ShouldStop() && (fix(j, up) || fix(j, !up)); });
      if (fixed) searcher_.heuristics.Completer().Complete(StartingPoint(work_.problem, work_.domain.Bounds()));
      work_.domain.Undo(mark);
      if (work_.incumbent.Value() < kInfinity || work_.integers.empty()) return;
    }
  }

  /// Tangents at the optimum of a convex relaxation give its bound at once, which rounds of planes only approach.
  void AddFirstPlanes() {
    const Problem& problem = work_.problem;
    const bool is_large = work_.formulation.terms.size() >= 50;
    NlpResult relaxed;
    if (is_main_ && is_large && work_.options.Uses(Technique::kSubNlp) && work_.formulation.IsConvex()) {
      relaxed = SolveLocally(problem, problem.box, StartingPoint(problem, problem.box), work_.run, 100);
    }
    const bool solved = relaxed.status == NlpStatus::kLocallyOptimal && !relaxed.x.empty();
    if (solved) {
      work_.incumbent.Offer(relaxed.x);
      work_.relaxation.AddTangents(relaxed.x);
    }
    work_.relaxation.Seed(!solved || !work_.integers.empty());
  }

  bool Bound(const Rounds& rounds) {
    status_ = SolveInRounds(work_, rounds, x_);
    bound_ = std::max(bound_, work_.RoundBound(work_.ProvedBound()));
    task_.RaiseBound(bound_);
    return IsOpen();
  }

  bool IsOpen() {
    if (bound_ < work_.Cutoff()) return true;
    work_.Discard(bound_);
    return false;
  }

  bool AddCuts() { return Bound({is_main_ ? 50 : 4, is_main_ ? 2 : 0, 3e-3, 1e-4, &searcher_.cuts}); }

  bool FindPoints() {
    if (work_.IsWholePoint(x_)) work_.incumbent.Offer(x_);
    if (!IsOpen()) return false;
    return !searcher_.heuristics.RunDue(x_) || (IsOpen() && Bound({1, 0, 0, 1e-4}));
  }

  bool ReduceRanges(int pass) {
    if (!work_.Propagate() || (status_ == LpStatus::kOptimal && !TightenByMarginals(work_))) return false;
    if (!TightenByGrowth(work_) || !work_.Propagate()) return false;
    const double size = work_.lp.Rows() + work_.lp.Columns();
    const double budget = (is_main_ ? 2e5 + 200 * size : 1e4) / (1 + pass);
    return TightenByOptimization(work_, work_.formulation.SpatialColumns(), budget) && work_.Propagate();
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
    work_.Resolve();
    if (status_ == LpStatus::kOptimal) LearnFromDuals(work_, status_);
    searcher_.cuts.LeaveRoot(work_);
    work_.relaxation.DropIdleCuts(0);
    work_.relaxation.SetAtRoot(false);
    work_.domain.Commit();
    Formulation& formulation = searcher_.tree.formulation;
    formulation.box = work_.domain.Bounds();
    formulation.ClassifyTerms();
  }

  Searcher& searcher_;
  Workspace& work_;
  const Task& task_;
  bool is_main_;
  std::vector<double> x_;
  LpStatus status_ = LpStatus::kFailed;
  double bound_ = -kInfinity;
};

}  // namespace

std::optional<double> SolveRoot(Searcher& searcher) { return Root(searcher).Solve(); }

}  // namespace minlp
