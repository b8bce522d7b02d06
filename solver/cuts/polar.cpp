#include <map>

#include "solver/cuts/separator.h"

namespace minlp {
namespace {

constexpr double kLeastViolation = 1e-7;

/// The columns of u v cos(a) and u v sin(a), of which the second may be missing, and of u^2 and v^2. All may have a
/// binary as a further factor.
struct Phasor {
  int cosine = -1, sine = -1, first_square = -1, second_square = -1;
};

/// The columns of the products and squares, by their factors in rising order.
std::map<std::vector<NodeId>, int> ColumnsByFactors(const Formulation& formulation) {
  const Graph& graph = formulation.graph;
  std::map<std::vector<NodeId>, int> columns;
  for (int j = 0; j < formulation.objective_column; ++j) {
    const NodeId id = formulation.definitions[j];
    std::vector<NodeId> factors;
    const auto add = [&](NodeId factor) {
      const bool is_square = graph[factor].function == &PowerFunction() && graph[factor].value == 2;
      factors.insert(factors.end(), is_square ? 2 : 1, is_square ? graph.Argument(factor) : factor);
    };
    if (graph[id].kind != NodeKind::kProduct) add(id);
    for (const Operand& operand :
         graph[id].kind == NodeKind::kProduct ? graph.Operands(id) : std::span<const Operand>())
      add(operand.node);
    std::ranges::sort(factors);
    if (factors.size() > 1) columns.emplace(std::move(factors), j);
  }
  return columns;
}

std::vector<Phasor> FindPhasors(const Formulation& formulation) {
  const Graph& graph = formulation.graph;
  const Function *cosine = FindFunction("cos"), *sine = FindFunction("sin");
  if (std::ranges::none_of(formulation.terms, [&](const Term& term) { return term.function == cosine; })) return {};
  const std::map<std::vector<NodeId>, int> columns = ColumnsByFactors(formulation);
  const auto is_binary = [&](NodeId id) {
    return graph[id].variable >= 0 && formulation.problem->IsBinary(graph[id].variable);
  };
  std::map<std::pair<std::vector<NodeId>, NodeId>, Phasor> phasors;  // By their other factors, and their angle.
  for (const auto& [factors, column] : columns) {
    const auto wave = std::ranges::find_if(
        factors, [&](NodeId id) { return graph[id].function == cosine || graph[id].function == sine; });
    if (wave == factors.end()) continue;
    std::vector<NodeId> others(factors.begin(), wave);
    others.insert(others.end(), wave + 1, factors.end());
    Phasor& phasor = phasors[{others, graph.Argument(*wave)}];
    (graph[*wave].function == cosine ? phasor.cosine : phasor.sine) = column;
  }
  std::vector<Phasor> found;
  for (auto [key, phasor] : phasors) {
    std::vector<NodeId> sizes, switches;
    for (const NodeId id : key.first) (is_binary(id) ? switches : sizes).push_back(id);
    if (sizes.size() != 2 || phasor.cosine < 0) continue;
    const auto square_of = [&](NodeId size) {
      std::vector<NodeId> factors = switches;
      factors.insert(factors.end(), 2, size);
      std::ranges::sort(factors);
      // Without the binaries the square is no smaller.
      const auto entry = columns.contains(factors) ? columns.find(factors) : columns.find({size, size});
      return entry == columns.end() ? -1 : entry->second;
    };
    phasor.first_square = square_of(sizes[0]);
    phasor.second_square = square_of(sizes[1]);
    if (phasor.first_square >= 0 && phasor.second_square >= 0) found.push_back(phasor);
  }
  return found;
}

/// Tangents of the cone (u v cos a)^2 + (u v sin a)^2 <= u^2 v^2, on which the losses of a power flow in polar form
/// rest (Jabr, 2006).
class PolarSeparator final : public Separator {
 public:
  explicit PolarSeparator(std::vector<Phasor> phasors) : phasors_(std::move(phasors)) {}

  void Separate(const NodeView& node, std::span<const double> x, std::vector<Proposal>& found) override {
    const ScopedCount count(node.run[Technique::kHiddenCones]);
    Run::Work() += 0.1 * static_cast<double>(phasors_.size());
    for (const Phasor& phasor : phasors_) {
      const double c = x[phasor.cosine], s = phasor.sine < 0 ? 0 : x[phasor.sine], length = RoundUp(std::hypot(c, s));
      const double first = std::max(x[phasor.first_square], 1e-3 * length),
                   second = std::max(x[phasor.second_square], 1e-3 * length);
      if (!std::isnormal(length) || length - std::sqrt(first * second) < kLeastViolation * length) continue;
      // 2 t u v <= t^2 u^2 + v^2 for any t, and the direction (c, s) / length is no longer than 1.
      const Rounded t = Exact(std::sqrt(second / first));
      LinearSum cut;
      cut.Add(phasor.cosine, Exact(2 * c / length) * t);
      if (phasor.sine >= 0) cut.Add(phasor.sine, Exact(2 * s / length) * t);
      cut.Add(phasor.first_square, -t * t);
      cut.Add(phasor.second_square, Exact(-1));
      found.push_back({std::move(cut), true, Technique::kHiddenCones});
    }
  }

 private:
  std::vector<Phasor> phasors_;
};

}  // namespace

std::unique_ptr<Separator> MakePolarSeparator(const Formulation& formulation) {
  std::vector<Phasor> phasors = FindPhasors(formulation);
  return phasors.empty() ? nullptr : std::make_unique<PolarSeparator>(std::move(phasors));
}

}  // namespace minlp
