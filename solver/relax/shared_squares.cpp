#include "solver/relax/shared_squares.h"

#include <map>

namespace minlp {

namespace {

constexpr std::size_t kFewestToShare = 3;
/// Near the bottom of a square, larger parts would cancel beyond what an LP resolves.
constexpr double kLargestConstant = 1e4;

/// (scale * x + offset)^2
struct SquareOfLine {
  NodeId node;
  double scale, offset;

  double Bottom() const { return -offset / scale; }
};

std::map<int, std::vector<SquareOfLine>> SquaresByColumn(const Problem& problem) {
  const Graph& graph = problem.graph;
  std::map<int, std::vector<SquareOfLine>> squares;
  for (const NodeId id : graph.Reach(problem.Atoms())) {
    if (graph[id].function != &PowerFunction() || graph[id].value != 2) continue;
    const NodeId inner = graph.Argument(id);
    const bool is_line = graph[inner].kind == NodeKind::kSum && graph[inner].operand_count == 1;
    const Operand term = is_line ? graph.Operands(inner)[0] : Operand{inner};
    const int j = graph[term.node].variable;
    if (j >= 0 && !problem.columns[j].integer)
      squares[j].push_back({id, term.weight, is_line ? graph[inner].value : 0});
  }
  return squares;
}

}  // namespace

SharedSquares::SharedSquares(const Problem& problem) {
  for (auto& [j, squares] : SquaresByColumn(problem)) {
    if (squares.size() < kFewestToShare) continue;
    std::ranges::stable_sort(squares, {}, &SquareOfLine::Bottom);
    const SquareOfLine base = squares[squares.size() / 2];
    for (const SquareOfLine& square : squares) {
      // With u as the base's line, this one's is ratio * u + shift.
      const Rounded ratio = Datum(square.scale) / Datum(base.scale);
      const Rounded shift = Datum(square.offset) - ratio * Datum(base.offset), by_line = Exact(2) * ratio * shift;
      const Rounded constant = by_line * Datum(base.offset) + shift * shift;
      if (square.node != base.node && std::max(std::abs(constant.value), shift.value * shift.value) <= kLargestConstant)
        expansions_[square.node] = {base.node, j, ratio * ratio, by_line * Datum(base.scale), constant};
    }
  }
}

std::optional<SharedSquares::Expansion> SharedSquares::Expand(NodeId id) const {
  const auto found = expansions_.find(id);
  return found == expansions_.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace minlp
