#include "solver/presolve/local_solve.h"

#include "solver/model/checkpoint.h"
#include "solver/presolve/presolve.h"

namespace minlp {

NlpResult SolveLocally(const Problem& problem, std::span<const Interval> box, std::span<const double> start, Run& run,
                       int iteration_limit) {
  if (run.ShouldStop()) return {};
  Problem local = problem;
  local.sets.clear();
  local.witness.clear();
  for (int j = 0; j < local.size(); ++j) {
    local.box[j] = box[j];
    local.columns[j].integer = false;
  }
  Options options;
  options.Switch(Technique::kDualReductions, false);
  Run uncounted(options);
  const auto presolved = Checkpoint::UnlessStopped(run, [&] { return Presolve(std::move(local), options, uncounted); });
  if (!presolved) return {};
  if (presolved->infeasible) return {.status = NlpStatus::kLocallyInfeasible};
  std::vector<double> x = presolved->Project(start);
  for (int j = 0; j < x.size(); ++j) x[j] = presolved->problem.box[j].Clamp(std::isfinite(x[j]) ? x[j] : 0);
  const NlpResult result = SolveNlp(presolved->problem, x, iteration_limit, run);
  if (result.x.size() != x.size()) return {};
  return {result.status, presolved->postsolve.Restore(result.x)};
}

std::vector<double> MinimizeViolation(const Problem& problem, std::span<const Interval> box,
                                      std::span<const double> start, Run& run) {
  Problem elastic = problem;
  std::copy_n(box.begin(), problem.size(), elastic.box.begin());
  elastic.objective = {};
  for (Row& row : elastic.rows) {
    for (const Side side : {kUnder, kOver}) {
      if (row.form.atoms.empty() || !row.LimitedSides().Has(side)) continue;
      const int excess = elastic.AddColumn({0, kInfinity});
      row.form.linear.push_back({excess, side == kUnder ? -1.0 : 1.0});
      elastic.objective.linear.push_back({excess, 1});
    }
  }
  std::vector<double> from(start.begin(), start.begin() + problem.size());
  from.resize(elastic.size(), 1);
  std::vector<double> x = SolveLocally(elastic, elastic.box, from, run).x;
  if (!x.empty()) x.resize(problem.size());
  return x;
}

std::vector<double> StartingPoint(const Problem& problem, std::span<const Interval> box) {
  std::vector<double> x = problem.start;
  for (int j = 0; j < problem.size(); ++j) {
    // Zero is where many functions have a pole or a vanishing gradient.
    if (std::isnan(x[j]))
      x[j] = box[j].Width() <= 100 ? box[j].Center() : box[j].hi <= 0 ? box[j].hi - 1 : std::max(box[j].lo, 0.0) + 1;
    x[j] = box[j].Clamp(x[j]);
  }
  return x;
}

}  // namespace minlp
