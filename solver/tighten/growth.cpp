#include <map>

#include "solver/presolve/algebra.h"
#include "solver/tighten/tighteners.h"

namespace minlp {
namespace {

/// The coefficient of each power of r = |x|.
using Polynomial = std::map<int, double>;

/// Past this r the polynomial is positive. Infinite unless its leading coefficient is.
double PositiveBeyond(const Polynomial& polynomial) {
  const auto [degree, leading] = *polynomial.rbegin();
  if (leading <= 1e-9) return kInfinity;
  // At twice the largest of these roots, the negative terms add up to less than the leading one.
  double reach = 0;
  for (const auto& [power, coefficient] : polynomial) {
    if (coefficient < 0) reach = std::max(reach, 2.001 * std::pow(-coefficient / leading, 1.0 / (degree - power)));
  }
  return reach;
}

double LowerBoundOf(const Polynomial& polynomial) {
  const double reach = PositiveBeyond(polynomial);
  double least = 0;
  for (const auto& [power, coefficient] : polynomial)
    least += TimesEnd(std::min(coefficient, 0.0), std::pow(reach, power));
  return reach < kInfinity ? least : -kInfinity;
}

/// A constant, plus a polynomial for each unbounded column, that together stay below the objective.
struct Minorant {
  double constant = 0;
  std::map<int, Polynomial> parts;

  /// Adds weight * the product of the columns' powers.
  void Add(Interval weight, const std::vector<std::pair<int, int>>& powers) {
    int degree = 0;
    bool even = true;
    for (const auto& [column, power] : powers) {
      degree += power;
      even = even && power % 2 == 0;
    }
    if (powers.empty()) constant += weight.lo;
    if (even && weight.lo >= 0 && powers.size() > 1) return;
    // A product is at most the weighted mean of its factors, each raised to the whole degree.
    for (const auto& [column, power] : powers)
      parts[column][degree] += (even ? weight.lo : -weight.Magnitude()) * power / degree;
  }
};

Minorant MinorantOf(const Problem& problem) {
  Graph graph = problem.graph;
  Algebra algebra(problem, graph);
  std::vector<Operand> terms = problem.objective.atoms;
  for (const LinearTerm& term : problem.objective.linear)
    terms.push_back({graph.Variable(term.variable), term.coefficient});
  Minorant minorant{problem.objective.constant};
  for (const Operand& term : terms) {
    Interval weight = Interval::Point(term.weight);
    std::vector<std::pair<int, int>> powers;
    for (const auto& [base, exponent] : algebra.Factorize(term.node).factors) {
      const int j = graph[base].variable;
      if (j >= 0 && !problem.box[j].IsBounded() && exponent == std::round(exponent) && exponent >= 1 &&
          exponent <= 20) {
        powers.emplace_back(j, static_cast<int>(exponent));
      } else {
        const Interval range = PowerFunction().Image(algebra.Range(base), exponent);
        weight = range.IsEmpty() ? Interval{} : weight * range;
      }
    }
    minorant.Add(weight, powers);
  }
  return minorant;
}

}  // namespace

bool TightenByGrowth(Workspace& work) {
  const double cutoff = work.incumbent.Value();
  const auto is_bounded = [&](int j) { return work.domain[j].IsBounded(); };
  if (!work.options.Uses(Technique::kPropagation) || cutoff == kInfinity || work.problem.objective.atoms.empty() ||
      std::ranges::all_of(work.formulation.SpatialColumns(), is_bounded)) {
    return true;
  }
  Problem problem = work.problem;
  std::copy_n(work.domain.Bounds().begin(), problem.size(), problem.box.begin());
  Minorant minorant = MinorantOf(problem);
  double room = cutoff - minorant.constant;
  for (const auto& [column, polynomial] : minorant.parts) room -= LowerBoundOf(polynomial);
  if (!(room < 1e30)) return true;
  return work.Checked("the objective's growth", [&] {
    for (auto& [column, polynomial] : minorant.parts) {
      polynomial[0] = -std::max(room, 0.0) - 1e-6;
      const double reach = PositiveBeyond(polynomial);
      if (!work.domain.Restrict(column, {-reach, reach})) return false;
    }
    return true;
  });
}

}  // namespace minlp
