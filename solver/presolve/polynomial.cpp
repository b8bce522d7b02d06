#include "solver/presolve/polynomial.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "solver/runtime/run.h"

namespace minlp {
namespace {

constexpr int kDeepestNesting = 8;
constexpr double kWorkForTerm = 0.08;

class Expander {
 public:
  Expander(const Problem& problem, std::ptrdiff_t& allowance) : problem_(problem), allowance_(allowance) {}

  /// Appends `term` times the node.
  bool Multiply(const PolynomialTerm& term, NodeId id, int depth, PolynomialTerms& sum) {
    const Graph& graph = problem_.graph;
    const Node& node = graph[id];
    if (--allowance_ < 0 || depth > kDeepestNesting) return false;
    if (node.kind == NodeKind::kVariable) return MultiplyByColumn(term, node.variable, sum);
    if (node.kind == NodeKind::kConstant || node.kind == NodeKind::kSum) {
      if (node.value != 0) sum.push_back({term.factors, term.weight * Datum(node.value)});
      return std::ranges::all_of(graph.Operands(id), [&](const Operand& operand) {
        return Multiply({term.factors, term.weight * Datum(operand.weight)}, operand.node, depth + 1, sum);
      });
    }
    if (node.kind == NodeKind::kProduct) return MultiplyByAll(term, graph.Operands(id), depth, sum);
    if (node.function != &PowerFunction() || !(node.value > 0)) return false;
    const int column = graph[graph.Argument(id)].variable;
    if (column >= 0 && problem_.IsBinary(column)) return MultiplyByColumn(term, column, sum);
    return IsExactInteger(node.value) && node.value <= kHighestDegree &&
           MultiplyByAll(term, std::vector<Operand>(static_cast<int>(node.value), {graph.Argument(id)}), depth, sum);
  }

 private:
  bool MultiplyByColumn(PolynomialTerm term, int column, PolynomialTerms& sum) const {
    if (!problem_.IsBinary(column) || std::ranges::count(term.factors, column + 1) == 0) {
      if (std::exchange(term.factors.back(), column + 1) != 0) return false;
      std::ranges::sort(term.factors, std::greater());
    }
    sum.push_back(term);
    return true;
  }

  bool MultiplyByAll(const PolynomialTerm& term, std::span<const Operand> factors, int depth, PolynomialTerms& sum) {
    if (factors.size() == 1) return Multiply(term, factors[0].node, depth + 1, sum);
    PolynomialTerms first;
    return Multiply(term, factors[0].node, depth + 1, first) &&
           std::ranges::all_of(first, [&](const PolynomialTerm& part) {
             return MultiplyByAll(part, factors.subspan(1), depth + 1, sum);
           });
  }

  const Problem& problem_;
  std::ptrdiff_t& allowance_;
};

}  // namespace

void MergePolynomial(PolynomialTerms& terms) {
  Run::Work() += kWorkForTerm * static_cast<double>(terms.size());
  std::ranges::stable_sort(terms, {}, &PolynomialTerm::factors);
  std::size_t kept = 0;
  for (const PolynomialTerm& term : terms) {
    if (kept > 0 && terms[kept - 1].factors == term.factors) {
      terms[kept - 1].weight += term.weight;
    } else {
      terms[kept++] = term;
    }
  }
  terms.resize(kept);
  std::erase_if(terms, [](const PolynomialTerm& term) { return term.weight.value == 0 && term.weight.error == 0; });
}

std::optional<PolynomialTerms> AsPolynomial(const Problem& problem, const Form& form, std::ptrdiff_t& allowance) {
  PolynomialTerms terms{{{}, Datum(form.constant)}};
  for (std::size_t k = 0; k < form.linear.size(); ++k)
    terms.push_back({{form.linear[k].variable + 1}, form.Coefficient(k)});
  Expander expander(problem, allowance);
  for (const Operand& atom : form.atoms) {
    if (!expander.Multiply({{}, Datum(atom.weight)}, atom.node, 0, terms)) return std::nullopt;
  }
  MergePolynomial(terms);
  return terms;
}

}  // namespace minlp
