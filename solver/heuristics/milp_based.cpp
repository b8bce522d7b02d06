// Heuristics that take whole points from the linear relaxation, and complete them by local solves.
#include "solver/heuristics/heuristic.h"
#include "solver/presolve/local_solve.h"

namespace minlp {
namespace {

constexpr int kMostPumps = 12;

/// The best few points of `milp` that the budget allows, the best last.
std::vector<std::vector<double>> PointsOf(const Problem& milp, const HeuristicCall& call, double cutoff,
                                          double budget) {
  std::vector<std::vector<double>> points;
  double best = kInfinity;
  const Judge keep = [&](std::span<const double> x) -> std::optional<double> {
    if (milp.ViolationAt(x) > 1e-5) return std::nullopt;
    const double value = milp.ObjectiveAt(x);
    if (value < best) points.emplace_back(x.begin(), x.end());
    best = std::min(best, value);
    return value;
  };
  call.solve(milp, keep, cutoff, budget);
  if (points.size() > 3) points.erase(points.begin(), points.end() - 3);
  return points;
}

/// Makes the objective the distance of the integers from `target`, in the 1-norm.
void AimAt(Problem& problem, std::span<const int> integers, std::span<const double> target) {
  problem.objective = {};
  for (const int j : integers) {
    const Interval range = problem.box[j];
    if (range.Width() <= 1) {
      problem.objective.linear.push_back({j, 1 - 2 * (range.Clamp(target[j]) - range.lo)});
      continue;
    }
    const int distance = problem.AddColumn({0, kInfinity});
    problem.objective.linear.push_back({distance, 1});
    problem.rows.push_back({{.linear = {{j, 1}, {distance, 1}}}, {target[j], kInfinity}});
    problem.rows.push_back({{.linear = {{j, 1}, {distance, -1}}}, {-kInfinity, target[j]}});
  }
}

}  // namespace

Problem LinearPart(const Workspace& work) {
  Problem milp;
  for (int j = 0; j < work.lp.Columns(); ++j)
    milp.AddColumn(work.domain[j], j < work.problem.size() && work.problem.columns[j].integer);
  for (int i = 0; i < work.lp.Rows(); ++i)
    milp.rows.push_back({{.linear = work.lp.RowAt(i)->terms}, work.lp.RowAt(i)->range});
  milp.objective = {work.formulation.objective_constant, work.formulation.objective};
  milp.sets = work.problem.sets;
  return milp;
}

std::optional<Row> Excluding(const Problem& problem, std::span<const int> integers, std::span<const double> x) {
  Row row{{}, {1, kInfinity}};
  for (const int j : integers) {
    if (!problem.IsBinary(j)) continue;
    row.form.linear.push_back({j, x[j] > 0.5 ? -1.0 : 1.0});
    row.form.constant += std::round(x[j]);
  }
  return row.form.linear.empty() ? std::nullopt : std::optional(row);
}

// Nannicini and Belotti (2012).
bool RoundByMilp(const HeuristicCall& call) {
  if (call.work.problem.IsLinear() || call.work.Fractional(call.x).empty()) return false;
  const std::vector<std::vector<double>> points =
      PointsOf(LinearPart(call.work), call, call.work.Cutoff(), call.budget);
  for (auto point = points.rbegin(); point != points.rend(); ++point) {
    if (call.completer.IsNew(*point)) call.completer.Complete(*point);
  }
  return true;
}

// Bonami, Cornuejols, Lodi and Margot (2009). Where tangents are not valid, a row against each visited point keeps the
// pump from cycling (D'Ambrosio, Frangioni, Liberti and Lodi, 2012).
bool PumpFeasibility(const HeuristicCall& call) {
  Workspace& work = call.work;
  if (work.incumbent.Value() < kInfinity || work.integers.empty() || work.problem.IsLinear()) return false;
  const double deadline = Run::Work() + call.budget;
  Problem linear = LinearPart(work);
  std::vector<double> target(call.x.begin(), call.x.end());
  for (int pump = 0; pump < kMostPumps && Run::Work() < deadline && !work.run.ShouldStop(); ++pump) {
    Problem milp = linear;
    AimAt(milp, work.integers, target);
    const std::vector<std::vector<double>> points = PointsOf(milp, call, kInfinity, call.budget / 4);
    if (points.empty()) break;
    std::vector<double> whole = points.back();
    call.completer.Complete(whole);
    if (work.incumbent.Value() < kInfinity) break;

    Problem nearest = call.RootProblem();
    AimAt(nearest, work.integers, whole);
    whole.resize(std::max<std::size_t>(whole.size(), nearest.size()), 0);
    target = SolveLocally(nearest, nearest.box, whole, work.run, 100).x;
    if (target.empty()) break;
    for (LinearRow& tangent : work.relaxation.TangentsAt(work.formulation.Lift(target))) {
      linear.rows.push_back({{.linear = std::move(tangent.terms)}, tangent.range});
    }
    if (std::optional<Row> row = Excluding(work.problem, work.integers, whole)) linear.rows.push_back(std::move(*row));
  }
  return true;
}

}  // namespace minlp
