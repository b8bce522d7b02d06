#include <map>

#include "solver/model/check.h"
#include "solver/model/checkpoint.h"
#include "solver/model/row_bounds.h"
#include "solver/presolve/algebra.h"

namespace minlp {
namespace {

/// Carries the expressions of one graph into another, through the rules of Algebra.
class Normalizer {
 public:
  Normalizer(const Problem& problem, std::span<const Form> replacements, Problem& target)
      : from_(problem.graph),
        to_(target.graph),
        replacements_(replacements),
        algebra_(target, target.graph),
        converted_(from_.size(), kNoNode) {
    // Sums are flattened by whoever uses them. Converting each link of a long chain would take quadratic time.
    for (const NodeId id : from_.Reach(problem.Atoms())) {
      Checkpoint::Pass();
      if (from_[id].kind != NodeKind::kSum) converted_[id] = Convert(id);
    }
  }

  Form Convert(const Form& form) {
    Form result = form.atoms.empty() ? Form{} : algebra_.Expand(Flatten(form.atoms));
    result.constant += form.constant;
    for (const LinearTerm& term : form.linear) {
      const Form& replacement = replacements_[term.variable];
      result.constant += term.coefficient * replacement.constant;
      for (const LinearTerm& part : replacement.linear) {
        result.linear.push_back({part.variable, term.coefficient * part.coefficient});
      }
    }
    MergeTerms(result.linear);
    return result;
  }

 private:
  NodeId Flatten(std::span<const Operand> terms) {
    std::map<NodeId, double, std::greater<>> sums;  // Users come first, so a shared sum is opened once.
    std::vector<Operand> flat;
    double constant = 0;
    const auto add = [&](std::span<const Operand> operands, double weight) {
      for (const Operand& operand : operands) {
        if (converted_[operand.node] == kNoNode) {
          sums[operand.node] += weight * operand.weight;
        } else {
          flat.push_back({converted_[operand.node], weight * operand.weight});
        }
      }
    };
    add(terms, 1);
    while (!sums.empty()) {
      const auto [id, weight] = *sums.begin();
      sums.erase(sums.begin());
      constant += weight * from_[id].value;
      add(from_.Operands(id), weight);
    }
    return algebra_.Sum(flat, constant);
  }

  NodeId Convert(NodeId id) {
    const Node& node = from_[id];
    std::vector<NodeId> operands;
    for (const Operand& operand : from_.Operands(id)) {
      if (converted_[operand.node] == kNoNode) converted_[operand.node] = Flatten({&operand, 1});
      operands.push_back(converted_[operand.node]);
    }
    switch (node.kind) {
      case NodeKind::kVariable: {
        std::vector<Operand> terms;
        for (const LinearTerm& term : replacements_[node.variable].linear) {
          terms.push_back({to_.Variable(term.variable), term.coefficient});
        }
        return algebra_.Sum(terms, replacements_[node.variable].constant);
      }
      case NodeKind::kProduct:
        return algebra_.Product(operands);
      case NodeKind::kFunction:
        return algebra_.Apply(*node.function, operands[0], node.value);
      case NodeKind::kPower:
        return algebra_.Power(operands[0], operands[1]);
      case NodeKind::kMax:
        return to_.Max(operands);
      default:
        return to_.Constant(node.value);
    }
  }

  const Graph& from_;
  Graph& to_;
  std::span<const Form> replacements_;
  Algebra algebra_;
  std::vector<NodeId> converted_;
};

}  // namespace

void Normalize(const Problem& problem, std::span<const Form> replacements, Problem& target) {
  Normalizer normalizer(problem, replacements, target);
  target.objective = normalizer.Convert(problem.objective);
  target.rows.reserve(problem.rows.size());
  for (const Row& row : problem.rows) {
    Checkpoint::Pass();
    Form form = normalizer.Convert(row.form);
    const auto shifted = [&form](double limit) {
      const double difference = limit - form.constant;
      return std::abs(difference) < 1e-14 * std::abs(form.constant) ? 0 : difference;
    };
    const Interval range{shifted(row.range.lo), shifted(row.range.hi)};
    // A constant row is judged here, while the size of its limits is still known.
    const bool is_constant = form.linear.empty() && form.atoms.empty();
    if (is_constant && RelativeViolation(form.constant, row.range.lo, row.range.hi) <= kInfeasibilityMargin) continue;
    form.constant = 0;
    target.rows.push_back({std::move(form), range});
  }
}

}  // namespace minlp
