#include "solver/bounds/ratio.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace minlp {
namespace {

std::vector<NodeId> FactorsOf(const Graph& graph, NodeId atom) {
  if (graph[atom].kind != NodeKind::kProduct) return {atom};
  std::vector<NodeId> factors;
  for (const Operand& operand : graph.Operands(atom)) factors.push_back(operand.node);
  return factors;
}

/// The negative powers that are factors of each atom.
std::vector<NodeId> CommonDivisors(const Graph& graph, std::span<const Operand> atoms) {
  std::vector<NodeId> common = FactorsOf(graph, atoms[0].node);
  std::erase_if(common, [&](NodeId id) { return graph[id].function != &PowerFunction() || graph[id].value >= 0; });
  for (const Operand& atom : atoms) {
    const std::vector<NodeId> own = FactorsOf(graph, atom.node);
    std::erase_if(common, [&](NodeId id) { return std::ranges::count(own, id) != 1; });
  }
  return common;
}

bool Uses(const Form& form, int column, std::span<const char> depends) {
  return std::ranges::count(form.linear, column, &LinearTerm::variable) > 0 ||
         std::ranges::any_of(form.atoms, [&](const Operand& atom) { return depends[atom.node] != 0; });
}

/// Marks the nodes whose value depends on the column.
std::vector<char> Dependents(const Graph& graph, int column) {
  std::vector<char> depends(graph.size());
  for (NodeId id = 0; id < graph.size(); ++id) {
    const auto is_marked = [&](const Operand& operand) { return depends[operand.node] != 0; };
    depends[id] = graph[id].variable == column || std::ranges::any_of(graph.Operands(id), is_marked) ? 1 : 0;
  }
  return depends;
}

void Negate(Form& form) {
  form.constant = -form.constant;
  for (LinearTerm& term : form.linear) term.coefficient = -term.coefficient;
  for (Operand& atom : form.atoms) atom.weight = -atom.weight;
}

}  // namespace

Ratio::Ratio(Problem problem)
    : problem_(std::move(problem)),
      offset_(Datum(problem_.objective.constant) + ErrorRadius(problem_.objective.margin)) {}

std::optional<Ratio> Ratio::Of(const Problem& problem) {
  const Form& objective = problem.objective;
  const bool is_column = objective.atoms.empty() && objective.linear.size() == 1;
  const bool is_divided =
      objective.linear.empty() && !objective.atoms.empty() && !CommonDivisors(problem.graph, objective.atoms).empty();
  if (!is_column && !is_divided) return std::nullopt;
  Ratio ratio(problem);
  if (!(is_column ? ratio.FindInRow() : ratio.FindInObjective())) return std::nullopt;
  return ratio;
}

// D is not 0 where the objective is defined.
bool Ratio::FindInObjective() {
  Graph& graph = problem_.graph;
  Form& numerator = problem_.objective;
  const std::vector<NodeId> divisors = CommonDivisors(graph, numerator.atoms);
  numerator.constant = numerator.margin = 0;
  for (Operand& atom : numerator.atoms) {
    std::vector<NodeId> factors = FactorsOf(graph, atom.node);
    std::erase_if(factors, [&](NodeId id) { return std::ranges::count(divisors, id) > 0; });
    atom.node = graph.Product(factors);
  }
  std::vector<NodeId> powers;
  powers.reserve(divisors.size());
  for (const NodeId id : divisors) powers.push_back(graph.PowerOf(graph.Argument(id), -graph[id].value));
  denominator_ = graph.Product(powers);
  return MakeDenominatorPositive();
}

bool Ratio::FindInRow() {
  Graph& graph = problem_.graph;
  const int z = problem_.objective.linear[0].variable;
  const Decimal cost = problem_.objective.Coefficient(0);
  const double sign = std::copysign(1.0, cost.value);
  own_ = {z, sign};
  scale_ = Exact(sign) * (Datum(cost.value) + ErrorRadius(cost.error));
  const std::vector<char> depends = Dependents(graph, z);
  const auto uses_z = [&](const Row& row) { return Uses(row.form, z, depends); };
  const auto has_z = [z](const OrderedSet& set) { return std::ranges::count(set.columns, z) > 0; };
  if (problem_.columns[z].integer || std::ranges::count_if(problem_.rows, uses_z) != 1 ||
      std::ranges::any_of(problem_.sets, has_z))
    return false;

  // The row becomes sign * z * D - N >= 0, or <= 0 until D has been made positive.
  const auto place = std::ranges::find_if(problem_.rows, uses_z);
  const Row row = *place;
  problem_.rows.erase(place);
  Form numerator{.margin = row.form.margin};
  std::vector<Operand> parts;
  double constant = 0;
  for (std::size_t k = 0; k < row.form.linear.size(); ++k) {
    const auto [j, coefficient] = row.form.linear[k];
    if (j != z) {
      numerator.AddLinear(j, -row.form.Coefficient(k));
    } else if (row.form.Coefficient(k).error > Decimal(coefficient).error) {
      return false;
    } else {
      constant = sign * coefficient;
    }
  }
  for (const Operand& atom : row.form.atoms) {
    std::vector<NodeId> factors = FactorsOf(graph, atom.node);
    const std::size_t times = std::erase_if(factors, [&](NodeId id) { return graph[id].variable == z; });
    if (times > 1 || std::ranges::any_of(factors, [&](NodeId id) { return depends[id] != 0; })) return false;
    if (times == 1) {
      parts.push_back({graph.Product(factors), sign * atom.weight});
    } else {
      numerator.atoms.push_back({atom.node, -atom.weight});
    }
  }
  if (parts.empty() || row.form.constant != 0) return false;
  denominator_ = graph.Sum(parts, constant);
  const bool is_negative = problem_.NodeRanges()[denominator_].hi < 0;
  numerator.constant = is_negative ? row.range.hi : row.range.lo;
  problem_.objective = std::move(numerator);
  return std::isfinite(problem_.objective.constant) && MakeDenominatorPositive() && least_denominator_ > 0;
}

bool Ratio::MakeDenominatorPositive() {
  Interval range = problem_.NodeRanges()[denominator_];
  if (range.lo < 0) {
    range = -range;
    denominator_ = problem_.graph.Scale(-1, denominator_);
    Negate(problem_.objective);
  }
  least_denominator_ = Datum(range.lo).Low();
  return !range.IsEmpty() && range.lo >= 0;
}

Problem Ratio::At(double level) const {
  Problem problem = problem_;
  problem.objective.atoms.push_back({denominator_, -level});
  return problem;
}

double Ratio::BoundFrom(double level, double bound) const {
  if (bound < 0 && (std::isinf(bound) || least_denominator_ <= 0)) return -kInfinity;
  const Rounded shortfall = bound < 0 ? Exact(bound) / Exact(least_denominator_) : Exact(0);
  return (offset_ + scale_ * (Datum(level) + shortfall)).StoredLow();
}

std::vector<double> Ratio::Completed(std::span<const double> x) const {
  std::vector<double> point(x.begin(), x.end());
  if (!own_) return point;
  const std::vector<double> nodes = problem_.graph.Evaluate(x);
  point[own_->variable] = own_->coefficient * problem_.objective.Value(x, nodes) / nodes[denominator_];
  return point;
}

}  // namespace minlp
