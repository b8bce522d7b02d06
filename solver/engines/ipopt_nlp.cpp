#include "solver/engines/ipopt_nlp.h"

#include <IpIpoptApplication.hpp>
#include <IpTNLP.hpp>
#include <mutex>
#include <utility>

#include "solver/engines/mumps.h"
#include "solver/engines/nlp_functions.h"

namespace minlp {
namespace {

using Ipopt::Index;

template <typename T>
std::span<T> Span(T* values, Index count) {
  return {values, static_cast<std::size_t>(count)};
}

class Adapter final : public Ipopt::TNLP {
 public:
  Adapter(const Problem& problem, std::span<const Interval> box, std::span<const double> start, double deadline,
          Run& run, NlpResult& result)
      : problem_(problem),
        box_(box),
        start_(start),
        deadline_(deadline),
        run_(run),
        result_(result),
        functions_(problem),
        exact_hessian_(functions_.HasHessian()) {}

  bool HasExactHessian() const { return exact_hessian_; }

  bool get_nlp_info(Index& n, Index& m, Index& jacobian_size, Index& hessian_size, IndexStyleEnum& style) override {
    n = problem_.size();
    m = static_cast<Index>(problem_.rows.size());
    jacobian_size = static_cast<Index>(functions_.JacobianPattern().size());
    hessian_size = exact_hessian_ ? static_cast<Index>(functions_.HessianPattern().size()) : 0;
    style = C_STYLE;
    work_per_iteration_ = 400 + 6.0 * (n + m) + 0.5 * (jacobian_size + hessian_size);
    return true;
  }

  bool get_bounds_info(Index n, double* x_lower, double* x_upper, Index m, double* lower, double* upper) override {
    for (int j = 0; j < n; ++j) {
      x_lower[j] = box_[j].lo;
      x_upper[j] = box_[j].hi;
    }
    for (int i = 0; i < m; ++i) {
      lower[i] = problem_.rows[i].range.lo;
      upper[i] = problem_.rows[i].range.hi;
    }
    return true;
  }

  bool get_starting_point(Index n, bool /*init_x*/, double* x, bool /*init_z*/, double* /*z_lower*/,
                          double* /*z_upper*/, Index /*m*/, bool /*init_lambda*/, double* /*lambda*/) override {
    std::copy_n(start_.begin(), n, x);
    return true;
  }

  bool eval_f(Index /*n*/, const double* x, bool is_new, double& value) override {
    MoveTo(x, is_new);
    value = functions_.Objective();
    return std::isfinite(value);
  }

  bool eval_g(Index /*n*/, const double* x, bool is_new, Index m, double* values) override {
    MoveTo(x, is_new);
    return functions_.Rows(Span(values, m));
  }

  bool eval_grad_f(Index n, const double* x, bool is_new, double* gradient) override {
    MoveTo(x, is_new);
    functions_.Gradient(Span(gradient, n));
    return true;
  }

  bool eval_jac_g(Index /*n*/, const double* x, bool is_new, Index /*m*/, Index count, Index* rows, Index* columns,
                  double* values) override {
    if (values == nullptr) return WritePattern(functions_.JacobianPattern(), rows, columns);
    MoveTo(x, is_new);
    functions_.Jacobian(Span(values, count));
    return true;
  }

  bool eval_h(Index /*n*/, const double* x, bool is_new, double objective_weight, Index m, const double* duals,
              bool /*new_duals*/, Index count, Index* rows, Index* columns, double* values) override {
    if (values == nullptr) return WritePattern(functions_.HessianPattern(), rows, columns);
    MoveTo(x, is_new);
    functions_.Hessian(objective_weight, Span(duals, m), Span(values, count));
    return true;
  }

  bool intermediate_callback(Ipopt::AlgorithmMode /*mode*/, Index /*iteration*/, double /*objective*/,
                             double /*primal_error*/, double /*dual_error*/, double /*mu*/, double /*step*/,
                             double regularization, double /*dual_step*/, double /*primal_step*/, Index /*trials*/,
                             const Ipopt::IpoptData* /*data*/, Ipopt::IpoptCalculatedQuantities* /*values*/) override {
    Run::Work() += work_per_iteration_ * (regularization > 0 ? 2 : 1);
    ++run_[Engine::kNlp].yield;
    return !run_.ShouldStop() && Run::Work() < deadline_;
  }

  void finalize_solution(Ipopt::SolverReturn status, Index n, const double* x, const double* /*z_lower*/,
                         const double* /*z_upper*/, Index m, const double* /*g*/, const double* duals,
                         double /*objective*/, const Ipopt::IpoptData* /*data*/,
                         Ipopt::IpoptCalculatedQuantities* /*values*/) override {
    if (x == nullptr || !std::all_of(x, x + n, [](double value) { return std::isfinite(value); })) return;
    result_.x.assign(x, x + n);
    result_.duals.assign(duals, duals + m);
    if (status == Ipopt::SUCCESS || status == Ipopt::STOP_AT_ACCEPTABLE_POINT) {
      result_.status = NlpStatus::kLocallyOptimal;
    }
    if (status == Ipopt::LOCAL_INFEASIBILITY) result_.status = NlpStatus::kLocallyInfeasible;
  }

 private:
  void MoveTo(const double* x, bool is_new) {
    if (is_new || !std::exchange(evaluated_, true)) functions_.MoveTo(Span(x, problem_.size()), true);
  }

  static bool WritePattern(const Pattern& pattern, Index* rows, Index* columns) {
    for (const auto& [row, column] : pattern) {
      *rows++ = row;
      *columns++ = column;
    }
    return true;
  }

  const Problem& problem_;
  std::span<const Interval> box_;
  std::span<const double> start_;
  double deadline_;
  Run& run_;
  NlpResult& result_;
  NlpFunctions functions_;
  double work_per_iteration_ = 0;
  bool exact_hessian_ = true, evaluated_ = false;
};

Ipopt::SmartPtr<Ipopt::IpoptApplication> MakeApplication() {
  Ipopt::SmartPtr<Ipopt::IpoptApplication> application = new Ipopt::IpoptApplication(false);
  const Ipopt::SmartPtr<Ipopt::OptionsList> options = application->Options();
  options->SetStringValue("sb", "yes");
  options->SetIntegerValue("print_level", 0);
  options->SetNumericValue("tol", 1e-8);
  options->SetNumericValue("constr_viol_tol", 1e-8);
  options->SetNumericValue("acceptable_constr_viol_tol", 1e-7);
  options->SetIntegerValue("acceptable_iter", 5);
  options->SetIntegerValue("mumps_mem_percent", 200);
  options->SetIntegerValue("mumps_permuting_scaling", 0);
  options->SetIntegerValue("mumps_scaling", 8);
  options->SetIntegerValue("mumps_pivot_order", 6);
  options->SetIntegerValue("min_refinement_steps", 0);
  // An empty name keeps Ipopt from reading ipopt.opt, which could make it write files.
  application->Initialize(std::string());
  return application;
}

/// The hasty settings suit the solves of a search, many of which are infeasible. The others are Ipopt's defaults.
void SetPace(Ipopt::OptionsList& options, bool is_hasty) {
  options.SetStringValue("mu_strategy", is_hasty ? "adaptive" : "monotone");
  options.SetStringValue("expect_infeasible_problem", is_hasty ? "yes" : "no");
  options.SetNumericValue("bound_relax_factor", is_hasty ? 1e-11 : 1e-9);
  options.SetNumericValue("bound_push", is_hasty ? 1e-4 : 1e-2);
  options.SetNumericValue("bound_frac", is_hasty ? 1e-3 : 1e-2);
}

/// Ipopt refuses more equalities than variables, even if they agree. Narrow ranges pass.
Problem WithRoomInEqualities(Problem problem) {
  for (Row& row : problem.rows) {
    if (row.range.IsPoint()) row.range = row.range + (1e-8 * std::max(1.0, row.range.Magnitude())) * Interval{-1, 1};
  }
  return problem;
}

}  // namespace

NlpResult SolveByIpoptOn(const Problem& problem, std::span<const Interval> box, std::span<const double> start,
                         const NlpSettings& settings, Run& run) {
  NlpResult result;
  const auto free = std::ranges::count_if(box, [](Interval bounds) { return !bounds.IsPoint(); });
  if (std::ranges::count_if(problem.rows, [](const Row& row) { return row.range.IsPoint(); }) > free) {
    return SolveByIpoptOn(WithRoomInEqualities(problem), box, start, settings, run);
  }
  const std::scoped_lock lock(MumpsMutex());
  if (run.ShouldStop()) return result;
  static const Ipopt::SmartPtr<Ipopt::IpoptApplication> application = MakeApplication();
  auto* adapter = new Adapter(problem, box, start, Run::Work() + settings.work_limit, run, result);
  const Ipopt::SmartPtr<Ipopt::TNLP> owner = adapter;
  application->Options()->SetIntegerValue("max_iter", settings.iteration_limit);
  SetPace(*application->Options(), !settings.by_ipopt);
  application->Options()->SetStringValue("hessian_approximation",
                                         adapter->HasExactHessian() ? "exact" : "limited-memory");
  Run::Work() += 1000;
  application->OptimizeTNLP(owner);
  return result;
}

NlpResult SolveByIpopt(const Problem& problem, std::span<const double> start, int iteration_limit, Run& run) {
  return SolveByIpoptOn(problem, problem.box, start, {.iteration_limit = iteration_limit}, run);
}

}  // namespace minlp
