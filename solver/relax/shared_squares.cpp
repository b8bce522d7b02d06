#include "solver/relax/shared_squares.h"

#include <map>

namespace minlp {

namespace {

constexpr std::size_t kFewestToShare = 3;
/// Near the bottom of a square, larger parts would cancel beyond what an LP resolves.
constexpr double kLargestConstant = 1e4;
/// An objective counts as multiplied out if centring leaves at most this share of its constant.
constexpr double kRestOfCancelled = 1e-2;

/// (scale * x + offset)^2
struct SquareOfLine {
  NodeId node;
  double scale, offset;

  double Bottom() const { return -offset / scale; }
};

/// With its column, which is continuous.
std::optional<std::pair<int, SquareOfLine>> AsSquareOfLine(const Problem& problem, NodeId id) {
  const Graph& graph = problem.graph;
  if (graph[id].function != &PowerFunction() || graph[id].value != 2) return std::nullopt;
  const NodeId inner = graph.Argument(id);
  const bool is_line = graph[inner].kind == NodeKind::kSum && graph[inner].operand_count == 1;
  const Operand term = is_line ? graph.Operands(inner)[0] : Operand{inner};
  const int j = graph[term.node].variable;
  if (j < 0 || problem.columns[j].integer) return std::nullopt;
  return std::pair(j, SquareOfLine{id, term.weight, is_line ? graph[inner].value : 0});
}

std::map<int, std::vector<SquareOfLine>> SquaresByColumn(const Problem& problem) {
  std::map<int, std::vector<SquareOfLine>> squares;
  for (const NodeId id : problem.graph.Reach(problem.Atoms())) {
    if (const auto square = AsSquareOfLine(problem, id)) squares[square->first].push_back(square->second);
  }
  return squares;
}

SharedSquares::Expansion ExpansionOf(const SquareOfLine& square, const SquareOfLine& base, int column) {
  // With u as the base's line, the square's is ratio * u + shift.
  const Rounded ratio = Datum(square.scale) / Datum(base.scale);
  const Rounded shift = Datum(square.offset) - ratio * Datum(base.offset), by_line = Exact(2) * ratio * shift;
  return {base.node, column, ratio * ratio, by_line * Datum(base.scale), by_line * Datum(base.offset) + shift * shift};
}

}  // namespace

SharedSquares::SharedSquares(const Problem& problem) {
  for (auto& [j, squares] : SquaresByColumn(problem)) {
    if (squares.size() < kFewestToShare) continue;
    std::ranges::stable_sort(squares, {}, &SquareOfLine::Bottom);
    // Cuts on products lean on the plain square.
    const auto plain = std::ranges::find(squares, 0, &SquareOfLine::offset);
    const SquareOfLine base = plain != squares.end() ? *plain : squares[squares.size() / 2];
    for (const SquareOfLine& square : squares) {
      const Expansion expansion = ExpansionOf(square, base, j);
      const double shift = square.scale * (square.Bottom() - base.Bottom());
      if (square.node != base.node && std::max(std::abs(expansion.constant.value), shift * shift) <= kLargestConstant)
        expansions_[square.node] = expansion;
    }
  }
}

void SharedSquares::CentreObjective(const Problem& problem, Graph& graph) {
  const Form& objective = problem.objective;
  if (objective.constant < kLargestConstant) return;
  std::vector<double> costs(problem.size(), 0), centres = costs;
  for (const auto& [j, cost] : objective.linear) costs[j] = cost;
  std::vector<std::pair<int, SquareOfLine>> squares;
  double rest = objective.constant;
  for (const auto& [id, weight] : objective.atoms) {
    const auto square = AsSquareOfLine(problem, id);
    if (!square || square->second.offset != 0 || weight <= 0 || costs[square->first] == 0) continue;
    const auto& [j, line] = *square;
    centres[j] = -costs[j] / (2 * weight * line.scale * line.scale);
    rest += costs[j] * centres[j] / 2;
    squares.push_back(*square);
  }
  if (!(std::abs(rest) < kRestOfCancelled * objective.constant)) return;
  for (const auto& [j, square] : squares) {
    const NodeId base = graph.PowerOf(graph.Sum(std::array{Operand{graph.Variable(j)}}, -centres[j]), 2);
    expansions_[square.node] = ExpansionOf(square, {base, 1, -centres[j]}, j);
  }
}

std::optional<SharedSquares::Expansion> SharedSquares::Expand(NodeId id) const {
  const auto found = expansions_.find(id);
  return found == expansions_.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace minlp
