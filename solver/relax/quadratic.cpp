#include "solver/relax/quadratic.h"

#include <map>
#include <numeric>
#include <unordered_map>

#include "solver/model/checkpoint.h"

namespace minlp {
namespace {

constexpr int kLargestBlock = 1500;
/// Products of binaries are linearised, which is tighter than their squares, unless there are more than this.
constexpr int kMostBinaryProducts = 4000;

using Dense = std::vector<std::vector<double>>;

struct Square {
  double weight;
  std::vector<double> coefficients;
};

/// Writes x' q x as weighted squares by symmetric elimination. Empty if q is not positive semidefinite.
std::optional<std::vector<Square>> Eliminate(Dense q) {
  const int n = static_cast<int>(q.size());
  std::vector<double> diagonal(n);
  std::vector<int> left(n), degree(n, 0);
  for (int i = 0; i < n; ++i) {
    diagonal[i] = q[i][i];
    left[i] = i;
    degree[i] = static_cast<int>(std::ranges::count_if(q[i], [](double entry) { return entry != 0; }));
    if (diagonal[i] <= 0 && degree[i] > 0) return std::nullopt;
  }
  std::erase_if(left, [&](int i) { return degree[i] == 0; });
  std::vector<Square> squares;
  while (!left.empty()) {
    // The pivot keeps most of its diagonal, for stability, and has few neighbours, for sparsity.
    double healthiest = 0;
    for (const int i : left) healthiest = std::max(healthiest, q[i][i] / diagonal[i]);
    if (healthiest < 1e-12) break;
    const auto pivot = std::ranges::min_element(left, {}, [&](int i) {
      return q[i][i] / diagonal[i] < 0.1 * healthiest ? std::pair(n + 1, 0.0) : std::pair(degree[i], -q[i][i]);
    });
    const int p = *pivot;
    left.erase(pivot);
    Square& square = squares.emplace_back(Square{q[p][p], std::vector<double>(n, 0)});
    square.coefficients[p] = 1;
    for (const int i : left) {
      if (std::abs(q[p][i]) <= 1e-15 * std::sqrt(diagonal[p] * diagonal[i])) continue;
      Checkpoint::Pass();
      const double ratio = square.coefficients[i] = q[p][i] / q[p][p];
      degree[i] = 0;
      for (const int j : left) degree[i] += (q[i][j] -= ratio * q[p][j]) != 0 ? 1 : 0;
    }
  }
  for (const int i : left) {
    for (const int j : left) {
      if (std::abs(q[i][j]) > 1e-11 * std::sqrt(diagonal[i] * diagonal[j])) return std::nullopt;
    }
  }
  return squares;
}

/// Raises the diagonal of q by about the least amount that makes it positive semidefinite, and returns that amount.
double ShiftUntilConvex(Dense& q) {
  const auto shifted = [&q](double shift) {
    Dense copy = q;
    for (std::size_t i = 0; i < q.size(); ++i) copy[i][i] += shift;
    return copy;
  };
  double enough = 0, too_little = 0;
  for (const std::vector<double>& row : q) {
    enough = std::max(enough, 1.01 * std::accumulate(row.begin(), row.end(), 0.0,
                                                     [](double sum, double x) { return sum + std::abs(x); }));
  }
  for (int step = 0; step < 12; ++step) {
    const double middle = 0.5 * (enough + too_little);
    (Eliminate(shifted(middle)) ? enough : too_little) = middle;
  }
  q = shifted(enough);
  return enough;
}

}  // namespace

std::optional<std::pair<NodeId, NodeId>> QuadraticForms::FactorsOf(NodeId id) const {
  const std::span<const Operand> operands = graph_.Operands(id);
  if (!IsSquare(id) && (graph_[id].kind != NodeKind::kProduct || operands.size() != 2)) return std::nullopt;
  if (!algebra_.IsAffine(operands.front().node) || !algebra_.IsAffine(operands.back().node)) return std::nullopt;
  return std::pair(operands.front().node, operands.back().node);
}

std::vector<std::vector<Operand>> QuadraticForms::Blocks(std::span<const Operand> terms,
                                                         std::vector<Operand>& rest) const {
  std::unordered_map<NodeId, NodeId> parent;
  const auto root = [&parent](NodeId id) {
    parent.try_emplace(id, id);
    while (parent[id] != id) id = parent[id] = parent[parent[id]];
    return id;
  };
  std::vector<std::pair<Operand, NodeId>> quadratic;
  for (const Operand& term : terms) {
    Checkpoint::Pass();
    const auto factors = FactorsOf(term.node);
    if (!factors) {
      rest.push_back(term);
      continue;
    }
    double constant = 0;
    const NodeId anchor = algebra_.TermsOf(factors->first, constant)[0].node;
    for (const NodeId factor : {factors->first, factors->second}) {
      for (const Operand& part : algebra_.TermsOf(factor, constant)) {
        const NodeId top = root(anchor);
        parent[root(part.node)] = top;
      }
    }
    quadratic.emplace_back(term, anchor);
  }
  std::map<NodeId, std::vector<Operand>> by_root;
  for (const auto& [term, anchor] : quadratic) by_root[root(anchor)].push_back(term);
  std::vector<std::vector<Operand>> blocks;
  blocks.reserve(by_root.size());
  for (auto& [top, block] : by_root) blocks.push_back(std::move(block));
  return blocks;
}

std::optional<NodeId> QuadraticForms::FactorBlock(std::span<const Operand> block) {
  if (std::ranges::all_of(block, [&](const Operand& term) { return IsSquare(term.node) && term.weight > 0; }))
    return std::nullopt;
  std::vector<NodeId> atoms, variables;
  for (const Operand& term : block) atoms.push_back(term.node);
  std::ranges::copy_if(graph_.Reach(atoms), std::back_inserter(variables),
                       [&](NodeId id) { return graph_[id].variable >= 0; });
  const bool all_binary = std::ranges::all_of(variables, [&](NodeId id) { return algebra_.IsBinary(id); });
  if (variables.size() > kLargestBlock ||
      (all_binary && (block.size() <= kMostBinaryProducts || variables.size() > 400))) {
    return std::nullopt;
  }

  const auto place = [&](NodeId id) { return std::ranges::lower_bound(variables, id) - variables.begin(); };
  Dense q(variables.size(), std::vector<double>(variables.size(), 0));
  std::vector<Operand> result;
  double constant = 0;
  for (const Operand& term : block) {
    double a0 = 0, b0 = 0;
    const std::span<const Operand> factors = graph_.Operands(term.node);
    const std::vector<Operand> a = algebra_.TermsOf(factors.front().node, a0),
                               b = algebra_.TermsOf(factors.back().node, b0);
    constant += term.weight * a0 * b0;
    for (const Operand& v : b) result.push_back({v.node, term.weight * a0 * v.weight});
    for (const Operand& u : a) {
      result.push_back({u.node, term.weight * b0 * u.weight});
      for (const Operand& v : b) {
        q[place(u.node)][place(v.node)] += 0.5 * term.weight * u.weight * v.weight;
        q[place(v.node)][place(u.node)] += 0.5 * term.weight * u.weight * v.weight;
      }
    }
  }
  if (all_binary) {
    // b^2 = b, so what the diagonal gains the linear terms can give back.
    const double shift = ShiftUntilConvex(q);
    has_shifted_ = true;
    for (const NodeId variable : variables) result.push_back({variable, -shift});
  }
  const std::optional<std::vector<Square>> squares = Eliminate(std::move(q));
  if (!squares) return std::nullopt;
  for (const Square& square : *squares) {
    std::vector<Operand> line;
    for (std::size_t k = 0; k < variables.size(); ++k) line.push_back({variables[k], square.coefficients[k]});
    result.push_back({graph_.PowerOf(algebra_.Sum(line, 0), 2), square.weight});
  }
  return algebra_.Sum(result, constant);
}

std::optional<NodeId> QuadraticForms::AsSquares(std::span<const Operand> terms) {
  std::vector<Operand> result;
  bool changed = false;
  for (const std::vector<Operand>& block : Blocks(terms, result)) {
    const std::optional<NodeId> squares = block.size() > 1 ? FactorBlock(block) : std::nullopt;
    if (squares) result.push_back({*squares});
    if (!squares) result.insert(result.end(), block.begin(), block.end());
    changed = changed || squares.has_value();
  }
  return changed ? std::optional(algebra_.Sum(result, 0)) : std::nullopt;
}

double QuadraticForms::SignOf(NodeId id) {
  const Interval range = algebra_.Range(id);
  return range.IsPoint() ? 0 : range.lo >= 0 ? 1 : range.hi <= 0 ? -1 : 0;
}

std::optional<QuadraticForms::Cone> QuadraticForms::AsSumOfSquares(NodeId id) {
  Cone cone;
  std::vector<Operand> terms = algebra_.TermsOf(id, cone.constant);
  if (const std::optional<NodeId> squares = AsSquares(terms)) terms = algebra_.TermsOf(*squares, cone.constant);
  for (const Operand& term : terms) {
    if (!IsSquare(term.node) || term.weight < 0 || !algebra_.IsAffine(graph_.Argument(term.node))) return std::nullopt;
    cone.squares.push_back({graph_.Argument(term.node), term.weight});
  }
  return cone.constant >= 0 ? std::optional(cone) : std::nullopt;
}

std::optional<QuadraticForms::Cone> QuadraticForms::AsCone(std::span<const Operand> terms, double constant) {
  // The cone's axis is the one atom whose variables have no square of their own on the other side.
  std::vector<NodeId> squared;
  for (const Operand& term : terms) {
    if (!FactorsOf(term.node)) return std::nullopt;
    if (IsSquare(term.node) && term.weight > 0) squared.push_back(graph_.Argument(term.node));
  }
  std::ranges::sort(squared);
  const auto is_axis = [&](const Operand& term) {
    if (IsSquare(term.node)) return term.weight < 0;
    return std::ranges::any_of(graph_.Operands(term.node),
                               [&](const Operand& f) { return !std::ranges::binary_search(squared, f.node); });
  };
  if (std::ranges::count_if(terms, is_axis) != 1) return std::nullopt;
  const Operand axis = *std::ranges::find_if(terms, is_axis);
  const NodeId first = graph_.Operands(axis.node).front().node, second = graph_.Operands(axis.node).back().node;
  if (axis.weight * SignOf(first) * SignOf(second) >= 0) return std::nullopt;
  std::vector<Operand> rest;
  for (const Operand& term : terms) {
    if (term.node != axis.node) rest.push_back({term.node, term.weight / std::abs(axis.weight)});
  }
  std::optional<Cone> cone = AsSumOfSquares(algebra_.Sum(rest, constant / std::abs(axis.weight)));
  if (!cone || (cone->squares.empty() && (cone->constant == 0 || first == second))) return std::nullopt;
  cone->first = algebra_.Scale(SignOf(first), first);
  cone->second = algebra_.Scale(SignOf(second), second);
  if (algebra_.IsBinary(cone->second)) std::swap(cone->first, cone->second);
  return cone;
}

}  // namespace minlp
