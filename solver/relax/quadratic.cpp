#include "solver/relax/quadratic.h"

#include <map>
#include <unordered_map>

#include "solver/relax/separable_part.h"
#include "solver/relax/squares.h"
#include "solver/runtime/cancellation.h"

namespace minlp {
namespace {

/// Dense elimination finds the rank of a form, and so the fewest squares. Between these sizes it is the second choice.
constexpr int kSmallBlock = 100, kLargestDenseBlock = 1500;
/// Products of binaries are linearised, which is tighter than their squares, unless there are more than this.
constexpr int kMostBinaryProducts = 4000;
/// The largest form whose diagonal is extracted.
constexpr std::size_t kLargestSeparated = 400;
/// A sum of squares is factored anew if it has this many for each variable.
constexpr std::size_t kSquaresForVariable = 3;
/// That loses some roundings of its size times the square of its order, which must stay far below any gap.
constexpr double kLargestRefactored = 2e8;

int PlaceOf(NodeId id, std::span<const NodeId> sorted) {
  return static_cast<int>(std::ranges::lower_bound(sorted, id) - sorted.begin());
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
    Cancellation::Poll();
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

NodeId QuadraticForms::SumOf(const SumOfSquares& squares, std::span<const NodeId> variables, DecimalSum rest) {
  for (const SumOfSquares::Square& square : squares.squares) {
    std::vector<Operand> line;
    for (const auto& [k, coefficient] : square.terms) line.push_back({variables[k], coefficient});
    const NodeId sum = algebra_.Sum(line, 0);
    algebra_.Add(
        graph_[sum].kind == NodeKind::kConstant ? algebra_.Apply(PowerFunction(), sum, 2) : graph_.PowerOf(sum, 2),
        Decimal(square.weight), rest);
  }
  rest.Add(Decimal(ErrorRadius(squares.margin)));
  return algebra_.Sum(std::move(rest));
}

// A fit has many residuals in few unknowns. With 1 as a last unknown, the squares keep their offsets and stay small.
std::optional<NodeId> QuadraticForms::FewerSquares(std::span<const Operand> block, std::span<const NodeId> variables) {
  const std::size_t n = variables.size();
  if (n < 2 || n > kSmallBlock || block.size() < kSquaresForVariable * n) return std::nullopt;
  Symmetric<Rounded> q(n + 1, std::vector<Rounded>(n + 1));
  for (const Operand& term : block) {
    Cancellation::Poll();
    double offset = 0;
    std::vector<LinearTerm> line;
    for (const Operand& part : algebra_.TermsOf(graph_.Argument(term.node), offset))
      line.push_back({PlaceOf(part.node, variables), part.weight});
    line.push_back({static_cast<int>(n), offset});
    for (const auto& [i, a] : line) {
      for (const auto& [j, b] : line) q[i][j] += Datum(term.weight) * (Datum(a) * Datum(b));
    }
  }
  std::vector<NodeId> unknowns(variables.begin(), variables.end());
  unknowns.push_back(graph_.Constant(1));
  Box box;
  for (const NodeId unknown : unknowns) box.push_back(algebra_.Range(unknown));
  double size = 0;
  for (std::size_t k = 0; k <= n; ++k) size += q[k][k].value * Square(box[k]).hi;
  if (!(size * static_cast<double>(n * n) <= kLargestRefactored)) return std::nullopt;
  const std::optional<SumOfSquares> below = SquaresBelow(q, box);
  return below ? std::optional(SumOf(*below, unknowns, {})) : std::nullopt;
}

bool QuadraticForms::IsSwitched(NodeId id) const {
  const int j = graph_[id].variable;
  return j >= 0 && j < switched_.size() && switched_[j] != 0;
}

bool QuadraticForms::MaySeparate(std::span<const Operand> block, std::span<const NodeId> variables,
                                 bool is_squares) const {
  const std::size_t n = variables.size();
  if (n < 2 || std::ranges::none_of(variables, [this](NodeId id) { return IsSwitched(id); })) return false;
  if (!is_squares) return n <= kLargestSeparated;
  // A model that has such squares has been separated by its author.
  return n <= kSmallBlock && block.size() >= n && block.size() < kSquaresForVariable * n &&
         std::ranges::none_of(block, [this](const Operand& term) { return IsSwitched(graph_.Argument(term.node)); });
}

bool QuadraticForms::Separate(std::span<const NodeId> variables, Symmetric<Rounded>& q, DecimalSum& rest) {
  std::vector<char> wanted;
  for (const NodeId id : variables) wanted.push_back(IsSwitched(id) ? 1 : 0);
  const std::vector<double> diagonal = SeparablePart(q, wanted);
  for (std::size_t k = 0; k < diagonal.size(); ++k) {
    if (wanted[k] == 0) continue;
    q[k][k] -= Datum(diagonal[k]);
    rest.Add(graph_.PowerOf(variables[k], 2), Decimal(diagonal[k]));
  }
  return !diagonal.empty();
}

std::optional<NodeId> QuadraticForms::FactorBlock(std::span<const Operand> block, bool separates) {
  std::vector<NodeId> atoms, variables;
  for (const Operand& term : block) atoms.push_back(term.node);
  std::ranges::copy_if(graph_.Reach(atoms), std::back_inserter(variables),
                       [&](NodeId id) { return graph_[id].variable >= 0; });
  const bool is_squares =
      std::ranges::all_of(block, [&](const Operand& term) { return IsSquare(term.node) && term.weight > 0; });
  separates = separates && MaySeparate(block, variables, is_squares);
  if (is_squares && !separates) return FewerSquares(block, variables);
  const bool all_binary = std::ranges::all_of(variables, [&](NodeId id) { return algebra_.IsBinary(id); });
  if (all_binary && (block.size() <= kMostBinaryProducts || variables.size() > 400)) return std::nullopt;

  const std::size_t n = variables.size(), dense_size = n <= kLargestDenseBlock ? n : 0;
  const bool tries_sparse = n > kSmallBlock && !all_binary && (dense_size == 0 || 20 * block.size() < n * n);
  Symmetric<Rounded> q(dense_size, std::vector<Rounded>(dense_size));
  std::vector<SymmetricEntry> entries;
  DecimalSum result;
  for (const Operand& term : block) {
    Cancellation::Poll();
    double a0 = 0, b0 = 0;
    const std::span<const Operand> factors = graph_.Operands(term.node);
    const std::vector<Operand> a = algebra_.TermsOf(factors.front().node, a0),
                               b = algebra_.TermsOf(factors.back().node, b0);
    const auto product = [&](double u, double v) { return Decimal(term.weight) * Decimal(u) * Decimal(v); };
    result.Add(product(a0, b0));
    for (const Operand& v : b) result.Add(v.node, product(a0, v.weight));
    for (const Operand& u : a) {
      result.Add(u.node, product(u.weight, b0));
      for (const Operand& v : b) {
        const Rounded half = Exact(0.5) * Datum(term.weight) * Datum(u.weight) * Datum(v.weight);
        const int i = PlaceOf(u.node, variables), j = PlaceOf(v.node, variables);
        if (tries_sparse) entries.push_back({std::max(i, j), std::min(i, j), i == j ? half + half : half});
        if (dense_size == 0) continue;
        q[i][j] += half;
        q[j][i] += half;
      }
    }
  }
  if (all_binary) {
    // b^2 = b, so what the diagonal gains the linear terms can give back.
    const double shift = ShiftToConvexity(q);
    has_bent_ = true;
    for (std::size_t k = 0; k < variables.size(); ++k) {
      q[k][k] += Exact(shift);
      result.Add(variables[k], Decimal(-shift));
    }
  }
  separates = separates && !tries_sparse && Separate(variables, q, result);
  if (is_squares && !separates) return std::nullopt;
  Box box;
  for (const NodeId variable : variables) box.push_back(algebra_.Range(variable));
  std::optional<SumOfSquares> below = tries_sparse ? SparseSquaresBelow(std::move(entries), box) : std::nullopt;
  if (dense_size > 0 && (!below || below->margin > 0)) below = SquaresBelow(q, box);
  has_bent_ = has_bent_ || (below && below->margin > 0);
  return below ? std::optional(SumOf(*below, variables, std::move(result))) : std::nullopt;
}

std::optional<NodeId> QuadraticForms::AsSquares(std::span<const Operand> terms, bool separates) {
  std::vector<Operand> result;
  bool changed = false;
  for (const std::vector<Operand>& block : Blocks(terms, result)) {
    const std::optional<NodeId> squares = block.size() > 1 ? FactorBlock(block, separates) : std::nullopt;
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
  if (const std::optional<NodeId> squares = AsSquares(terms)) {
    terms =
        algebra_.TermsOf(algebra_.Sum(std::array{Operand{*squares}}, std::exchange(cone.constant, 0)), cone.constant);
  }
  for (const Operand& term : terms) {
    if (algebra_.Is(term.node, ErrorTermFunction())) {
      cone.constant = AddDown(cone.constant, -graph_[term.node].value);
      continue;
    }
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
