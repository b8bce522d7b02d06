#include "solver/tighten/tighteners.h"

namespace minlp {

bool TightenByMarginals(Workspace& work) {
  const double cutoff = work.domain[work.formulation.objective_column].hi, room = cutoff - work.lp.Bound();
  if (!work.options.Uses(Technique::kMarginals) || !(room >= 0 && room < kInfinity)) return true;
  ScopedCount count(work.run[Technique::kMarginals]);
  const int before = work.domain.Mark();
  const bool feasible = work.Checked("marginals", [&] {
    for (int j = 0; j < work.lp.Columns(); ++j) {
      const double d = work.lp.ReducedCosts()[j];
      const Interval x = work.lp.Bounds()[j];
      if (work.lp.IsFaint(j) || std::abs(d) * x.Width() <= room) continue;
      const double reach = (room + 1e-9 * std::max(1.0, std::abs(cutoff))) / std::abs(d);
      if (!work.domain.Tighten(j, d > 0 ? Interval{x.lo, x.lo + reach} : Interval{x.hi - reach, x.hi})) return false;
    }
    return true;
  });
  count.Yield(work.domain.Mark() - before);
  return feasible;
}

void LearnFromDuals(Workspace& work, LpStatus status) {
  if (!work.options.Uses(Technique::kDualityBounds) || !(work.lp.Bound() > -kInfinity)) return;
  const ScopedCount count(work.run[Technique::kDualityBounds]);
  const Lp& lp = work.lp;
  for (int i = work.relaxation.FixedRows(); i < lp.Rows(); ++i) {
    if (lp.Duals()[i] != 0 && !work.relaxation.IsGlobal(i)) return;
  }
  const bool at_root = work.relaxation.IsAtRoot();
  LinearRow proof{{}, {-kInfinity, -lp.DualConstant()}};
  double size = std::abs(lp.DualConstant());
  for (int j = 0; j < lp.Columns(); ++j) {
    const double d = lp.ReducedCosts()[j];
    if (d == 0) continue;
    const Interval root = work.formulation.box[j], here = lp.Bounds()[j];
    const double end = d > 0 ? here.lo : here.hi, root_end = at_root ? end : d > 0 ? root.lo : root.hi;
    size += std::abs(d * end);
    // A continuous column that is at its root bound played no part, and would only make the row long.
    const bool idle =
        root.IsPoint() || lp.IsFaint(j) || (!at_root && work.formulation.integer[j] == 0 && end == root_end);
    if (idle) {
      proof.range.hi -= d * root_end;
    } else {
      proof.terms.push_back({j, d});
    }
  }
  if (proof.terms.empty() || !std::isfinite(proof.range.hi)) return;
  if (!at_root && proof.terms.size() > 15 + 0.15 * lp.Columns()) return;
  proof.range.hi += 1e-9 * size;
  if (status != LpStatus::kInfeasible) proof.terms.push_back({work.formulation.objective_column, -1});
  if (work.witness.IsWithin(work.formulation.box)) work.witness.CheckRow(proof, "a dual proof");
  work.domain.Learn(std::move(proof));
}

}  // namespace minlp
