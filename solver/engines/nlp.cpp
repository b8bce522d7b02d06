#include "solver/engines/nlp.h"

#include "solver/engines/barrier/barrier.h"
#include "solver/engines/ipopt_nlp.h"
#include "solver/engines/lp.h"

namespace minlp {
namespace {

/// Beyond this, one iteration could not be interrupted in time.
constexpr int kMostVariablesAndRows = 400000, kMostForIpopt = 50000;
/// The same for the work of a factorisation.
constexpr double kMostWorkForFactor = 1e6;
/// A larger LP goes to the interior-point method too, if a factorisation takes no more than this for each row and
/// column.
constexpr std::size_t kMostRowsForSimplex = 1500;
constexpr double kMostWorkForRow = 5;
/// One iteration of an interior-point method is worth about this many pivots, and this many more for each row.
constexpr double kPivots = 20, kPivotsForRow = 0.02;

NlpResult SolveAsLp(const Problem& problem, Box box, int iteration_limit, Run& run) {
  Lp lp(std::move(box), false, run);
  for (const Row& row : problem.rows) {
    LinearRow linear{row.form.linear, {row.range.lo - row.form.constant, row.range.hi - row.form.constant}};
    MergeTerms(linear.terms);
    lp.AddRow(std::move(linear));
  }
  lp.SetObjective(problem.objective.linear);
  const LpStatus status =
      lp.Solve(kInfinity, static_cast<int>(iteration_limit * (kPivots + kPivotsForRow * lp.Rows())));
  NlpResult result{.x = lp.X(), .duals = lp.Duals()};
  for (double& dual : result.duals) dual = -dual;
  if (status == LpStatus::kOptimal) result.status = NlpStatus::kLocallyOptimal;
  if (status == LpStatus::kInfeasible) result.status = NlpStatus::kLocallyInfeasible;
  return result;
}

}  // namespace

struct NlpSolver::Parts {
  Parts(const Problem& problem, Run& run) : functions(problem) {
    if (functions.HasHessian()) {
      factor_cost = barrier.emplace(problem, functions, run).FactorCost();
    } else {
      const auto rows = static_cast<int>(problem.rows.size());
      factor_cost = barrier::NewtonSystem(problem.size(), rows, {}, functions.JacobianPattern()).Cost();
    }
  }

  NlpFunctions functions;
  std::optional<barrier::Barrier> barrier;
  double factor_cost = 0;
};

NlpSolver::NlpSolver(const Problem& problem, Run& run) : problem_(problem), run_(run) {}

NlpSolver::~NlpSolver() = default;

NlpResult NlpSolver::Solve(std::span<const Interval> box, std::span<const double> start, const NlpSettings& settings) {
  box = box.first(problem_.size());
  NlpResult result;
  if (std::ranges::all_of(box, &Interval::IsPoint)) {
    for (const Interval& bounds : box) result.x.push_back(bounds.lo);
    result.duals.assign(problem_.rows.size(), 0);
    result.status = problem_.ViolationAt(result.x) <= 1e-6 ? NlpStatus::kLocallyOptimal : NlpStatus::kLocallyInfeasible;
    return result;
  }
  const std::size_t size = problem_.size() + problem_.rows.size();
  if (run_.ShouldStop() || size > kMostVariablesAndRows) return result;
  const bool is_linear = problem_.IsLinear(), is_large = problem_.rows.size() > kMostRowsForSimplex;
  if (!parts_ && (!is_linear || is_large)) parts_ = std::make_unique<Parts>(problem_, run_);
  if (is_linear && (!is_large || parts_->factor_cost > kMostWorkForRow * static_cast<double>(size))) {
    return SolveAsLp(problem_, {box.begin(), box.end()}, settings.iteration_limit, run_);
  }
  const ScopedCount count(run_[Engine::kNlp]);
  if (parts_->factor_cost > kMostWorkForFactor) return result;
  const bool wants_ipopt = !parts_->barrier || run_.PrefersIpopt() || settings.by_ipopt;
  if (wants_ipopt && size <= kMostForIpopt) return SolveByIpoptOn(problem_, box, start, settings, run_);
  return parts_->barrier ? parts_->barrier->Solve(box, start, settings) : result;
}

NlpResult SolveNlp(const Problem& problem, std::span<const double> start, int iteration_limit, Run& run) {
  return NlpSolver(problem, run).Solve(problem.box, start, {.iteration_limit = iteration_limit});
}

}  // namespace minlp
