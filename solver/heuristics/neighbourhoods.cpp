// Heuristics that fix part of the problem and search the rest with the engine itself.
#include "solver/heuristics/heuristic.h"

namespace minlp {
namespace {

/// With fewer of the integers fixed, the neighbourhood is about as hard as the problem.
constexpr double kLeastFixedShare = 0.3;

bool SearchIfSmall(const HeuristicCall& call, Problem problem) {
  const std::vector<int>& integers = call.work.integers;
  const auto count = [&](const Box& box) {
    return static_cast<double>(std::ranges::count_if(integers, [&](int j) { return !box[j].IsPoint(); }));
  };
  const double open = count(problem.box), before = count(call.work.formulation.box);
  if (open == 0 || open > (1 - kLeastFixedShare) * before) return false;
  call.solve(std::move(problem), call.Offering(), call.work.Cutoff(), call.budget);
  return true;
}

/// Columns whose fixing leaves every atom linear, chosen greedily by the number of products that they are in.
std::vector<int> Cover(const Problem& problem, std::mt19937& random) {
  const Graph& graph = problem.graph;
  std::vector<char> chosen(problem.size(), 0);
  std::vector<std::vector<int>> partners(problem.size());
  for (const NodeId atom : problem.Atoms()) {
    std::vector<int> plain;
    for (const Operand& operand : graph.Operands(atom)) {
      if (graph[atom].kind == NodeKind::kProduct && graph[operand.node].variable >= 0) {
        plain.push_back(graph[operand.node].variable);
        continue;
      }
      for (const int j : graph.VariablesOf(operand.node)) chosen[j] = 1;
    }
    for (const int j : plain)
      std::ranges::copy_if(plain, std::back_inserter(partners[j]), [j](int other) { return other != j; });
  }
  std::vector<std::pair<double, int>> order;
  for (int j = 0; j < problem.size(); ++j) {
    const double luck = 1 + std::generate_canonical<double, 32>(random);
    order.emplace_back(luck * static_cast<double>(partners[j].size()), j);
  }
  // Leave the columns with few partners free, which forces those partners into the cover.
  std::ranges::sort(order);
  for (const auto& [degree, j] : order) {
    if (chosen[j] != 0 || problem.IsBinary(j)) continue;
    for (const int other : partners[j]) chosen[other] = chosen[other] != 0 || !problem.IsBinary(other) ? 1 : 0;
  }
  std::vector<int> cover;
  for (int j = 0; j < problem.size(); ++j) {
    if (chosen[j] != 0) cover.push_back(j);
  }
  return cover;
}

}  // namespace

// RENS (Berthold, 2014).
bool SearchRoundings(const HeuristicCall& call) {
  Problem problem = call.RootProblem();
  for (const int j : call.work.integers) {
    const double value = problem.box[j].Clamp(call.x[j]);
    problem.box[j] = {std::floor(value + 1e-6), std::ceil(value - 1e-6)};
  }
  return SearchIfSmall(call, std::move(problem));
}

// RINS (Danna, Rothberg and Le Pape, 2005).
bool SearchDifferences(const HeuristicCall& call) {
  const std::vector<double> best = call.work.incumbent.Point();
  if (best.empty()) return false;
  Problem problem = call.RootProblem();
  for (const int j : call.work.integers) {
    if (std::abs(best[j] - call.x[j]) < 0.01 && problem.box[j].Contains(best[j]))
      problem.box[j] = Interval::Point(best[j]);
  }
  return SearchIfSmall(call, std::move(problem));
}

// Fischetti and Lodi (2003).
bool BranchLocally(const HeuristicCall& call) {
  const std::vector<double> best = call.work.incumbent.Point();
  Problem problem = call.RootProblem();
  Row flips{{}, {-kInfinity, 4.0 + 2 * (call.number % 4)}};
  for (const int j : call.work.integers) {
    if (best.empty() || std::isnan(best[j]) || !problem.IsBinary(j)) continue;
    flips.form.linear.push_back({j, best[j] > 0.5 ? -1.0 : 1.0});
    flips.form.constant += best[j];
  }
  if (static_cast<double>(flips.form.linear.size()) < 2 * flips.range.hi) return false;
  problem.rows.push_back(std::move(flips));
  call.solve(std::move(problem), call.Offering(), call.work.Cutoff(), call.budget);
  return true;
}

// Berthold and Gleixner (2014).
bool SolveUndercover(const HeuristicCall& call) {
  Workspace& work = call.work;
  if (work.integers.empty() || work.formulation.IsConvex()) return false;
  const std::vector<int> cover = Cover(work.problem, work.random);
  std::vector<double> reference = call.number % 2 == 1 ? work.incumbent.Point() : std::vector<double>();
  if (reference.empty()) reference.assign(call.x.begin(), call.x.end());
  // Each fixing is propagated, so that the later ones can stay consistent with it.
  Domain domain(work.formulation);
  Problem problem = call.RootProblem();
  for (const int j : cover) {
    const Interval range = domain[j];
    const double wanted = range.Clamp(std::isnan(reference[j]) ? call.x[j] : reference[j]);
    const int mark = domain.Mark();
    for (const double value : {wanted, range.Center(), range.lo, range.hi}) {
      const Interval point = Interval::Point(problem.columns[j].integer ? std::round(value) : value);
      if (std::isfinite(value) && domain.Restrict(j, point) && domain.Propagate()) break;
      domain.Undo(mark);
    }
    problem.box[j] = domain[j];
    if (work.run.ShouldStop()) return true;
  }
  std::vector<double> found;
  const Judge keep = [&](std::span<const double> point) {
    const std::optional<double> value = work.incumbent.Offer(point);
    if (value) found.assign(point.begin(), point.end());
    return value;
  };
  // A point that is worse than the incumbent may still become better once its cover is released.
  call.solve(std::move(problem), keep, call.number % 2 == 1 ? work.Cutoff() : kInfinity, call.budget);
  if (!found.empty()) call.completer.Complete(found);
  return true;
}

}  // namespace minlp
