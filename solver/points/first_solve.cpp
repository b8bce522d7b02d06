#include "solver/points/finder.h"
#include "solver/presolve/local_solve.h"

namespace minlp {
namespace {

constexpr int kIterationsAtFirst = 500, kIterationsLater = 3000;
/// How far a start is moved, as a share of its size, to get it off a pole or a saddle.
constexpr double kNudge = 0.1;

/// Local solves of a continuous problem from the starts that a user would try, until one converges.
class FirstSolve final : public Finder {
 public:
  explicit FirstSolve(Field& field) : field_(field), solver_(field.problem, field.run) {}

  bool Search(double budget) override {
    if (has_converged_) return false;
    const Problem& problem = field_.problem;
    const int attempt = attempts_++;
    // Our method and Ipopt take turns, and each goes through the same starts.
    const int number = attempt < 2 ? attempt : attempt / 2 - 1;
    const bool by_ipopt = attempt >= 2 && attempt % 2 == 0;
    const std::vector<double> start =
        (number == 0) != by_ipopt ? StartingPoint(problem, problem.box) : NearZero(number > 1 ? kNudge : 0.01 * kNudge);
    const NlpResult result = solver_.Solve(problem.box, start,
                                           {.iteration_limit = attempt < 2 ? kIterationsAtFirst : kIterationsLater,
                                            .work_limit = kBudgets * budget,
                                            .by_ipopt = by_ipopt});
    has_converged_ = field_.OfferOrMend(result.x) && result.status == NlpStatus::kLocallyOptimal;
    if (std::getenv("PDEBUG"))
      std::fprintf(stderr, "first %d status %d viol %g obj %g\n", attempt, int(result.status),
                   result.x.empty() ? -1 : problem.ViolationAt(result.x),
                   result.x.empty() ? 0 : problem.ObjectiveAt(result.x));
    return true;
  }

 private:
  static constexpr double kBudgets = 60;

  std::vector<double> NearZero(double nudge) {
    const Problem& problem = field_.problem;
    std::vector<double> x = problem.start;
    for (int j = 0; j < problem.size(); ++j) {
      const double value = problem.box[j].Clamp(std::isnan(x[j]) ? 0 : x[j]);
      x[j] = problem.box[j].Clamp(value + field_.Uniform(-nudge, nudge) * std::max(1.0, std::abs(value)));
    }
    return x;
  }

  Field& field_;
  NlpSolver solver_;
  int attempts_ = 0;
  bool has_converged_ = false;
};

}  // namespace

std::unique_ptr<Finder> MakeFirstSolve(Field& field) {
  if (!field.integers.empty() || !field.problem.sets.empty() || field.problem.IsLinear()) return nullptr;
  return std::make_unique<FirstSolve>(field);
}

}  // namespace minlp
