#include <IpIpoptApplication.hpp>
#include <IpTNLP.hpp>
#include <mutex>
#include <utility>

#include "solver/engines/nlp.h"
#include "solver/expr/tape.h"

namespace minlp {
namespace {

using Ipopt::Index;

/// Beyond these, one iteration could not be interrupted in time.
constexpr double kMostHessianWork = 2e6;
constexpr int kMostVariablesAndRows = 150000;

/// The objective and each row's atoms are the tape's roots, in that order.
class Adapter final : public Ipopt::TNLP {
 public:
  Adapter(const Problem& problem, std::span<const double> start, Run& run, NlpResult& result)
      : problem_(problem), start_(start), run_(run), result_(result), tape_(problem.graph, problem.Atoms()) {
    exact_hessian_ = tape_.HessianWork() <= kMostHessianWork;
    std::vector<int> slot_of(problem.size(), -1);
    roots_ = static_cast<int>(problem.objective.atoms.size());
    for (int i = 0; i < problem.rows.size(); ++i) {
      const int first = static_cast<int>(jacobian_.size());
      const auto visit = [&](int j) {
        if (slot_of[j] < first) {
          slot_of[j] = static_cast<int>(jacobian_.size());
          jacobian_.emplace_back(i, j);
        }
        slots_.push_back(slot_of[j]);
      };
      for (const LinearTerm& term : problem.rows[i].form.linear) visit(term.variable);
      for (std::size_t k = 0; k < problem.rows[i].form.atoms.size(); ++k) {
        for (const int j : tape_.Variables(roots_++)) visit(j);
      }
    }
  }

  bool HasExactHessian() const { return exact_hessian_; }

  bool get_nlp_info(Index& n, Index& m, Index& jacobian_size, Index& hessian_size, IndexStyleEnum& style) override {
    n = problem_.size();
    m = static_cast<Index>(problem_.rows.size());
    jacobian_size = static_cast<Index>(jacobian_.size());
    hessian_size = exact_hessian_ ? static_cast<Index>(tape_.HessianPattern().size()) : 0;
    style = C_STYLE;
    work_per_iteration_ = 250 + 2.0 * (n + m) + 0.3 * (jacobian_size + hessian_size);
    return true;
  }

  bool get_bounds_info(Index n, double* x_lower, double* x_upper, Index m, double* lower, double* upper) override {
    for (int j = 0; j < n; ++j) {
      x_lower[j] = problem_.box[j].lo;
      x_upper[j] = problem_.box[j].hi;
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
    int root = 0;
    value = ValueOf(problem_.objective, x, root);
    return std::isfinite(value);
  }

  bool eval_g(Index /*n*/, const double* x, bool is_new, Index m, double* values) override {
    MoveTo(x, is_new);
    int root = static_cast<int>(problem_.objective.atoms.size());
    for (int i = 0; i < m; ++i) values[i] = ValueOf(problem_.rows[i].form, x, root);
    return std::all_of(values, values + m, [](double value) { return std::isfinite(value); });
  }

  bool eval_grad_f(Index n, const double* x, bool is_new, double* gradient) override {
    MoveTo(x, is_new);
    std::fill_n(gradient, n, 0);
    for (const LinearTerm& term : problem_.objective.linear) gradient[term.variable] += term.coefficient;
    for (int root = 0; root < problem_.objective.atoms.size(); ++root) {
      for (std::size_t k = 0; k < tape_.Variables(root).size(); ++k) {
        gradient[tape_.Variables(root)[k]] += problem_.objective.atoms[root].weight * tape_.Gradient(root)[k];
      }
    }
    return Tame(gradient, n);
  }

  bool eval_jac_g(Index /*n*/, const double* x, bool is_new, Index /*m*/, Index count, Index* rows, Index* columns,
                  double* values) override {
    if (values == nullptr) return WritePattern(jacobian_, rows, columns);
    MoveTo(x, is_new);
    std::fill_n(values, count, 0);
    const int* slot = slots_.data();
    int root = static_cast<int>(problem_.objective.atoms.size());
    for (const Row& row : problem_.rows) {
      for (const LinearTerm& term : row.form.linear) values[*slot++] += term.coefficient;
      for (const Operand& atom : row.form.atoms) {
        for (const double entry : tape_.Gradient(root++)) values[*slot++] += atom.weight * entry;
      }
    }
    return Tame(values, count);
  }

  bool eval_h(Index /*n*/, const double* x, bool is_new, double objective_weight, Index m, const double* duals,
              bool /*new_duals*/, Index count, Index* rows, Index* columns, double* values) override {
    if (values == nullptr) return WritePattern(tape_.HessianPattern(), rows, columns);
    MoveTo(x, is_new);
    weights_.clear();
    for (const Operand& atom : problem_.objective.atoms) weights_.push_back(objective_weight * atom.weight);
    for (int i = 0; i < m; ++i) {
      for (const Operand& atom : problem_.rows[i].form.atoms) weights_.push_back(duals[i] * atom.weight);
    }
    tape_.Hessian(weights_, {values, static_cast<std::size_t>(count)});
    return Tame(values, count);
  }

  bool intermediate_callback(Ipopt::AlgorithmMode /*mode*/, Index /*iteration*/, double /*objective*/,
                             double /*primal_error*/, double /*dual_error*/, double /*mu*/, double /*step*/,
                             double regularization, double /*dual_step*/, double /*primal_step*/, Index /*trials*/,
                             const Ipopt::IpoptData* /*data*/, Ipopt::IpoptCalculatedQuantities* /*values*/) override {
    Run::Work() += work_per_iteration_ * (regularization > 0 ? 2 : 1);
    ++run_[Engine::kNlp].yield;
    return !run_.ShouldStop();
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
    if (is_new || !std::exchange(evaluated_, true)) tape_.Differentiate({x, problem_.columns.size()});
  }

  double ValueOf(const Form& form, const double* x, int& root) const {
    double value = form.constant + Dot(form.linear, {x, problem_.columns.size()});
    for (const Operand& atom : form.atoms) value += atom.weight * tape_.Value(root++);
    return value;
  }

  static bool WritePattern(const std::vector<std::pair<int, int>>& pattern, Index* rows, Index* columns) {
    for (const auto& [row, column] : pattern) {
      *rows++ = row;
      *columns++ = column;
    }
    return true;
  }

  /// MUMPS crashes on entries that are not finite, as at the edge of a square root.
  static bool Tame(double* values, int count) {
    for (int k = 0; k < count; ++k) values[k] = std::isnan(values[k]) ? 0 : std::clamp(values[k], -1e20, 1e20);
    return true;
  }

  const Problem& problem_;
  std::span<const double> start_;
  Run& run_;
  NlpResult& result_;
  Tape tape_;
  std::vector<std::pair<int, int>> jacobian_;
  std::vector<int> slots_;
  std::vector<double> weights_;
  int roots_ = 0;
  double work_per_iteration_ = 0;
  bool exact_hessian_ = true, evaluated_ = false;
};

Ipopt::SmartPtr<Ipopt::IpoptApplication> MakeApplication() {
  Ipopt::SmartPtr<Ipopt::IpoptApplication> application = new Ipopt::IpoptApplication(false);
  const Ipopt::SmartPtr<Ipopt::OptionsList> options = application->Options();
  options->SetStringValue("sb", "yes");
  options->SetIntegerValue("print_level", 0);
  options->SetStringValue("mu_strategy", "adaptive");
  options->SetStringValue("expect_infeasible_problem", "yes");
  options->SetNumericValue("tol", 1e-8);
  options->SetNumericValue("constr_viol_tol", 1e-8);
  options->SetNumericValue("acceptable_constr_viol_tol", 1e-7);
  options->SetIntegerValue("acceptable_iter", 5);
  options->SetNumericValue("bound_relax_factor", 1e-11);
  options->SetNumericValue("bound_push", 1e-4);
  options->SetNumericValue("bound_frac", 1e-3);
  options->SetIntegerValue("mumps_mem_percent", 200);
  options->SetIntegerValue("mumps_permuting_scaling", 0);
  options->SetIntegerValue("mumps_scaling", 8);
  options->SetIntegerValue("mumps_pivot_order", 6);
  options->SetIntegerValue("min_refinement_steps", 0);
  // An empty name keeps Ipopt from reading ipopt.opt, which could make it write files.
  application->Initialize(std::string());
  return application;
}

/// Ipopt refuses more equalities than variables, even if they agree. Narrow ranges pass.
Problem WithRoomInEqualities(Problem problem) {
  for (Row& row : problem.rows) {
    if (row.range.IsPoint()) row.range = row.range + (1e-8 * std::max(1.0, row.range.Magnitude())) * Interval{-1, 1};
  }
  return problem;
}

}  // namespace

NlpResult SolveNlp(const Problem& problem, std::span<const double> start, int iteration_limit, Run& run) {
  NlpResult result;
  const auto free = std::ranges::count_if(problem.box, [](Interval bounds) { return !bounds.IsPoint(); });
  if (free == 0) {
    for (const Interval& bounds : problem.box) result.x.push_back(bounds.lo);
    result.duals.assign(problem.rows.size(), 0);
    result.status = problem.ViolationAt(result.x) <= 1e-6 ? NlpStatus::kLocallyOptimal : NlpStatus::kLocallyInfeasible;
    return result;
  }
  if (std::ranges::count_if(problem.rows, [](const Row& row) { return row.range.IsPoint(); }) > free) {
    return SolveNlp(WithRoomInEqualities(problem), start, iteration_limit, run);
  }
  static std::mutex one_at_a_time;  // MUMPS has global state.
  const std::scoped_lock lock(one_at_a_time);
  if (run.ShouldStop() || problem.size() + problem.rows.size() > kMostVariablesAndRows) return result;
  const ScopedCount count(run[Engine::kNlp]);
  static const Ipopt::SmartPtr<Ipopt::IpoptApplication> application = MakeApplication();
  auto* adapter = new Adapter(problem, start, run, result);
  const Ipopt::SmartPtr<Ipopt::TNLP> owner = adapter;
  application->Options()->SetIntegerValue("max_iter", iteration_limit);
  application->Options()->SetStringValue("hessian_approximation",
                                         adapter->HasExactHessian() ? "exact" : "limited-memory");
  Run::Work() += 1000;
  application->OptimizeTNLP(owner);
  return result;
}

}  // namespace minlp
