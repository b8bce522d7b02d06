#include "solver/decomposition/columns/priced_block.h"

#include <algorithm>
#include <tuple>

#include "solver/model/check.h"
#include "solver/proof/linear_sum.h"

namespace minlp {
namespace {

constexpr double kLargestViolation = 1e-6;
/// Setting a search up, which is most of a small one.
constexpr double kWorkOfSetUp = 300;

Rounded CoefficientOf(const Form& form, std::size_t k) {
  const double value = form.linear[k].coefficient;
  return {value, std::max(Datum(value).error, form.Coefficient(k).error)};
}

}  // namespace

bool AreEqual(const Form& a, const Form& b) {
  return std::tie(a.constant, a.linear, a.atoms, a.margin, a.error_radii) ==
         std::tie(b.constant, b.linear, b.atoms, b.margin, b.error_radii);
}

PricedBlock::PricedBlock(const Problem& whole, Component part, std::span<const Share> shares)
    : columns_(part.columns), shares_(shares.begin(), shares.end()) {
  // The shares travel at the end of the objective, which gives them the block's columns and nodes.
  Form& all = part.objective;
  for (const Share& share : shares_) {
    all.linear.insert(all.linear.end(), share.form.linear.begin(), share.form.linear.end());
    all.atoms.insert(all.atoms.end(), share.form.atoms.begin(), share.form.atoms.end());
  }
  problem_ = Extract(whole, part);
  problem_.debug_solution.clear();
  for (std::size_t k = 0; k < all.atoms.size(); ++k)
    atoms_in_whole_[problem_.objective.atoms[k].node] = all.atoms[k].node;
  const auto take_last = [](auto& from, auto& to) {
    std::copy(from.end() - std::ssize(to), from.end(), to.begin());
    from.resize(from.size() - to.size());
  };
  for (auto share = shares_.rbegin(); share != shares_.rend(); ++share) {
    take_last(problem_.objective.linear, share->form.linear);
    take_last(problem_.objective.atoms, share->form.atoms);
  }
  node_ranges_ = problem_.NodeRanges();
}

std::optional<BlockPoint> PricedBlock::PointAt(std::span<const double> x) const {
  Run::Work() += 0.05 * (problem_.graph.size() + problem_.size() + 4.0 * static_cast<double>(problem_.rows.size()));
  if (x.size() != problem_.size() || !(problem_.ViolationAt(x) <= kLargestViolation)) return std::nullopt;
  for (int j = 0; j < problem_.size(); ++j) {
    if (problem_.columns[j].integer && std::abs(x[j] - std::round(x[j])) > kIntegerTolerance) return std::nullopt;
  }
  for (const OrderedSet& set : problem_.sets) {
    if (SosViolation(set.type, set.columns, x) > kLargestViolation) return std::nullopt;
  }
  const std::vector<double> nodes = problem_.graph.Evaluate(x);
  BlockPoint point{{x.begin(), x.end()}, problem_.objective.Value(x, nodes)};
  for (const Share& share : shares_) {
    const double activity = share.form.Value(x, nodes);
    if (!std::isfinite(activity)) return std::nullopt;
    if (activity != 0) point.activities.push_back({share.row, activity});
  }
  return point;
}

Form PricedBlock::ObjectiveAt(std::span<const double> prices) const {
  LinearSum linear, atoms;
  const auto add = [&](const Form& form, Rounded weight) {
    for (std::size_t k = 0; k < form.linear.size(); ++k)
      linear.Add(form.linear[k].variable, weight * CoefficientOf(form, k));
    for (const Operand& atom : form.atoms) atoms.Add(atom.node, weight * Datum(atom.weight));
  };
  add(problem_.objective, Exact(1));
  for (const Share& share : shares_) {
    if (prices[share.row] != 0) add(share.form, Exact(-prices[share.row]));
  }
  Form objective;
  std::vector<LinearTerm> weights;
  const Rounded error =
      linear.Settle(ChargeOn(problem_.box), objective.linear) + atoms.Settle(ChargeOn(node_ranges_), weights);
  for (const LinearTerm& weight : weights) objective.atoms.push_back({weight.variable, weight.coefficient});
  objective.constant = error.Low();
  return objective;
}

PricedBlock::Pricing PricedBlock::Price(Form objective, Goal goal, const Subproblems& subproblems) const {
  Pricing pricing;
  if (objective.constant == -kInfinity) return pricing;
  Run::Work() += kWorkOfSetUp;
  double best = goal.cutoff;
  goal.checker = [&](std::span<const double> x) -> std::optional<double> {
    std::optional<BlockPoint> point = PointAt(x);
    if (!point) return std::nullopt;
    const double value = objective.Value(x, problem_.graph.Evaluate(x));
    if (value < best) pricing.points.push_back(*std::move(point));
    best = std::min(best, value);
    return value;
  };
  Problem priced = problem_;
  priced.objective = objective;
  const double bound = subproblems.Solve(std::move(priced), Role::kExact, goal);
  pricing.bound = std::min(bound, best);
  return pricing;
}

Form PricedBlock::InWhole(Form objective) const {
  for (LinearTerm& term : objective.linear) term.variable = columns_[term.variable];
  for (Operand& atom : objective.atoms) atom.node = atoms_in_whole_.at(atom.node);
  return objective;
}

bool PricedBlock::IsLike(const PricedBlock& other) const {
  const Problem &a = problem_, &b = other.problem_;
  const auto same_rows = [](const Row& r, const Row& s) { return r.range == s.range && AreEqual(r.form, s.form); };
  const auto same_sets = [](const OrderedSet& r, const OrderedSet& s) {
    return r.type == s.type && r.columns == s.columns;
  };
  if (a.box != b.box || a.graph.size() != b.graph.size() || !std::ranges::equal(a.rows, b.rows, same_rows) ||
      !std::ranges::equal(a.sets, b.sets, same_sets) || a.IntegerColumns() != b.IntegerColumns())
    return false;
  for (NodeId id = 0; id < a.graph.size(); ++id) {
    const Node &m = a.graph[id], &n = b.graph[id];
    if (std::tie(m.kind, m.variable, m.value, m.function) != std::tie(n.kind, n.variable, n.value, n.function) ||
        !std::ranges::equal(a.graph.Operands(id), b.graph.Operands(id)))
      return false;
  }
  return true;
}

}  // namespace minlp
