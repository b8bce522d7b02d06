#include "solver/expr/interval_hessian.h"

#include "solver/expr/pieces.h"

namespace minlp {
namespace {

constexpr Interval kZero{0, 0};

struct Derivatives {
  Interval value;
  std::vector<Interval> gradient, hessian;

  Derivatives(Interval range, std::size_t n) : value(range), gradient(n, kZero), hessian(n * n, kZero) {}

  void Add(Interval weight, const Derivatives& other) {
    for (std::size_t k = 0; k < gradient.size(); ++k) gradient[k] = gradient[k] + weight * other.gradient[k];
    for (std::size_t k = 0; k < hessian.size(); ++k) hessian[k] = hessian[k] + weight * other.hessian[k];
  }

  void AddOuterProduct(Interval weight, const Derivatives& a, const Derivatives& b) {
    const std::size_t n = gradient.size();
    for (std::size_t k = 0; k < hessian.size(); ++k) {
      Interval product = a.gradient[k / n] * b.gradient[k % n];
      if (&a == &b && k / n == k % n) product.lo = std::max(product.lo, 0.0);
      hessian[k] = hessian[k] + weight * product;
    }
  }
};

}  // namespace

// Both are monotone between breaks, so the pieces' ends bound them.
std::optional<std::pair<Interval, Interval>> DerivativesOn(const Function& function, Interval x, double p) {
  const Pieces pieces(function, x, p);
  if (!function.HasMonotoneBend() || !x.IsBounded() || !function.Domain(p).Contains(x) || !pieces.IsContinuous())
    return std::nullopt;
  std::pair result(Interval::Empty(), Interval::Empty());
  for (const Piece& piece : pieces.All()) {
    for (const double end : {piece.x.lo, piece.x.hi}) {
      const Jet jet = function.Derivatives(end, p);
      if (!std::isfinite(jet.value + jet.first + jet.second)) return std::nullopt;
      result = {Hull(result.first, Outward(jet.first, jet.first)),
                Hull(result.second, Outward(jet.second, jet.second))};
    }
  }
  return result.first.IsEmpty() ? std::nullopt : std::optional(result);
}

IntervalHessian::IntervalHessian(const Graph& graph, NodeId root)
    : graph_(graph.Extract(root)), root_(graph_.size() - 1) {}

std::vector<Interval> IntervalHessian::Ranges(std::span<const Interval> box) const {
  std::vector<Interval> ranges(graph_.size());
  for (NodeId id = 0; id < graph_.size(); ++id) ranges[id] = graph_.Enclose(id, ranges, box);
  return ranges;
}

std::vector<Interval> IntervalHessian::Hessian(std::span<const Interval> box) const {
  const std::size_t n = box.size();
  const std::vector<Interval> ranges = Ranges(box), unknown(n * n);
  std::vector<Derivatives> nodes;
  for (NodeId id = 0; id <= root_; ++id) {
    const Node& node = graph_[id];
    if (ranges[id].IsEmpty() || node.kind == NodeKind::kMax || node.kind == NodeKind::kPower) return unknown;
    Derivatives result(Interval::Point(1), n);
    if (node.kind == NodeKind::kVariable) result.gradient[node.variable] = Interval::Point(1);
    for (const Operand& operand : graph_.Operands(id)) {
      const Derivatives& inner = nodes[operand.node];
      if (node.kind == NodeKind::kSum) {
        result.Add(Interval::Point(operand.weight), inner);
      } else if (node.kind == NodeKind::kProduct) {
        Derivatives product(result.value * inner.value, n);
        product.Add(inner.value, result);
        product.Add(result.value, inner);
        product.AddOuterProduct(Interval::Point(1), result, inner);
        product.AddOuterProduct(Interval::Point(1), inner, result);
        result = std::move(product);
      } else {
        const auto derivatives = DerivativesOn(*node.function, inner.value, node.value);
        if (!derivatives) return unknown;
        result.Add(derivatives->first, inner);
        result.AddOuterProduct(derivatives->second, inner, inner);
      }
    }
    result.value = ranges[id];
    nodes.push_back(std::move(result));
  }
  return nodes.back().hessian;
}

}  // namespace minlp
