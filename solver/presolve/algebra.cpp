#include "solver/presolve/algebra.h"

#include "solver/model/checkpoint.h"

namespace minlp {
namespace {

/// Longer products are kept nested, or a chain of them would take quadratic time.
constexpr int kLongestProduct = 200;

bool IsInteger(double x) { return x == std::floor(x); }

void MergeBases(std::vector<Factor>& factors) {
  std::ranges::stable_sort(factors, {}, &Factor::base);
  std::vector<Factor> merged;
  for (const Factor& factor : factors) {
    if (merged.empty() || merged.back().base != factor.base) merged.push_back({factor.base, 0});
    merged.back().exponent += factor.exponent;
  }
  std::erase_if(merged, [](const Factor& factor) { return factor.exponent == 0; });
  factors = std::move(merged);
}

}  // namespace

std::span<const Interval> Algebra::Ranges() {
  while (ranges_.size() < graph_.size()) {
    ranges_.push_back(graph_.Enclose(static_cast<NodeId>(ranges_.size()), ranges_, problem_.box));
  }
  return ranges_;
}

Interval Algebra::Range(NodeId id) { return Ranges()[id]; }

bool Algebra::IsAffine(NodeId id) const {
  const auto is_variable = [this](const Operand& operand) { return graph_[operand.node].kind == NodeKind::kVariable; };
  return is_variable({id}) ||
         (graph_[id].kind == NodeKind::kSum && std::ranges::all_of(graph_.Operands(id), is_variable));
}

bool Algebra::IsBinary(NodeId id) const {
  return graph_[id].kind == NodeKind::kVariable && problem_.IsBinary(graph_[id].variable);
}

std::vector<Operand> Algebra::TermsOf(NodeId id, double& constant) const {
  if (graph_[id].kind != NodeKind::kSum && graph_[id].kind != NodeKind::kConstant) return {{id}};
  constant += graph_[id].value;
  return {graph_.Operands(id).begin(), graph_.Operands(id).end()};
}

NodeId Algebra::Sum(std::span<const Operand> terms, double constant) {
  std::vector<LinearTerm> flat;
  for (const Operand& term : terms) {
    if (graph_[term.node].kind != NodeKind::kSum && graph_[term.node].kind != NodeKind::kConstant) {
      flat.push_back({term.node, term.weight});
      continue;
    }
    constant += term.weight * graph_[term.node].value;
    for (const Operand& inner : graph_.Operands(term.node)) flat.push_back({inner.node, term.weight * inner.weight});
  }
  MergeTerms(flat);
  std::vector<Operand> merged;
  merged.reserve(flat.size());
  for (const LinearTerm& term : flat) merged.push_back({term.variable, term.coefficient});
  return graph_.Sum(merged, constant);
}

Monomial Algebra::Factorize(NodeId id) const {
  Monomial monomial;
  if (graph_[id].kind == NodeKind::kConstant) return {graph_[id].value};
  if (graph_[id].kind == NodeKind::kSum && graph_[id].operand_count == 1 && graph_[id].value == 0) {
    monomial.scale = graph_.Operands(id)[0].weight;
    id = graph_.Argument(id);
  }
  const auto add = [&](NodeId factor) {
    monomial.factors.push_back(Is(factor, PowerFunction()) ? Factor{graph_.Argument(factor), graph_[factor].value}
                                                           : Factor{factor, 1});
  };
  if (graph_[id].kind == NodeKind::kProduct && graph_[id].operand_count <= kLongestProduct) {
    for (const Operand& operand : graph_.Operands(id)) add(operand.node);
  } else {
    add(id);
  }
  return monomial;
}

NodeId Algebra::Product(std::span<const NodeId> factors) {
  Monomial product;
  for (const NodeId id : factors) {
    const Monomial part = Factorize(id);
    product.scale *= part.scale;
    product.factors.insert(product.factors.end(), part.factors.begin(), part.factors.end());
  }
  return Product(std::move(product));
}

NodeId Algebra::Product(Monomial monomial) {
  if (monomial.scale == 0) return graph_.Constant(0);
  MergeExponentials(monomial);
  MergeBases(monomial.factors);
  if (const NodeId fraction = AsPartialFraction(monomial); fraction != kNoNode) return fraction;
  if (monomial.factors.size() == 2 && monomial.factors[0].exponent == 1 && monomial.factors[1].exponent == 1) {
    const NodeId x = monomial.factors[0].base, other = monomial.factors[1].base;
    if (Is(other, LogFunction()) && graph_.Argument(other) == x) {
      return Scale(-monomial.scale, graph_.Apply(EntropyFunction(), x));
    }
  }
  std::vector<NodeId> powers;
  for (const Factor& factor : monomial.factors) {
    // A lone square is kept, since a convex quadratic form may need it.
    const bool idempotent = IsBinary(factor.base) && factor.exponent > 0 && monomial.factors.size() > 1;
    powers.push_back(graph_.PowerOf(factor.base, idempotent ? 1 : factor.exponent));
  }
  return Scale(monomial.scale, graph_.Product(powers));
}

void Algebra::MergeExponentials(Monomial& monomial) {
  std::vector<Operand> exponents;
  std::erase_if(monomial.factors, [&](const Factor& factor) {
    if (Is(factor.base, ExpFunction())) exponents.push_back({graph_.Argument(factor.base), factor.exponent});
    return Is(factor.base, ExpFunction());
  });
  if (!exponents.empty()) monomial.factors.push_back({graph_.Apply(ExpFunction(), Sum(exponents, 0)), 1});
}

// (a x + b) / (c x + d) = a / c + (b - a d / c) / (c x + d), in which x appears once.
NodeId Algebra::AsPartialFraction(const Monomial& monomial) {
  if (monomial.factors.size() != 2) return kNoNode;
  const auto [below, above] = std::ranges::minmax(monomial.factors, {}, &Factor::exponent);
  if (above.exponent != 1 || below.exponent != -1) return kNoNode;
  if (graph_[above.base].operand_count > 1 || graph_[below.base].operand_count > 1) return kNoNode;
  double b = 0, d = 0;
  const std::vector<Operand> a = TermsOf(above.base, b), c = TermsOf(below.base, d);
  if (a.size() != 1 || c.size() != 1 || a[0].node != c[0].node || IsBinary(a[0].node)) return kNoNode;
  const double ratio = a[0].weight / c[0].weight;
  return Sum(std::array{Operand{graph_.PowerOf(below.base, -1), monomial.scale * (b - ratio * d)}},
             monomial.scale * ratio);
}

NodeId Algebra::PowerOf(NodeId base, double exponent) {
  if (graph_[base].kind == NodeKind::kConstant) return graph_.PowerOf(base, exponent);
  Monomial monomial = Factorize(base);
  if (!IsInteger(exponent)) {
    if (monomial.scale < 0) return graph_.PowerOf(base, exponent);
    for (Factor& factor : monomial.factors) {
      if (Range(factor.base).lo >= 0 || !IsInteger(factor.exponent)) continue;
      if (!IsInteger(factor.exponent / 2)) return graph_.PowerOf(base, exponent);
      factor.base = Apply(AbsFunction(), factor.base);
    }
  }
  monomial.scale = std::pow(monomial.scale, exponent);
  if (!std::isnormal(monomial.scale)) return graph_.PowerOf(base, exponent);
  for (Factor& factor : monomial.factors) factor.exponent *= exponent;
  return Product(std::move(monomial));
}

NodeId Algebra::Apply(const Function& function, NodeId argument, double parameter) {
  if (&function == &PowerFunction()) return PowerOf(argument, parameter);
  if (&function == &LogFunction() && Is(argument, ExpFunction())) return graph_.Argument(argument);
  if (&function == &AbsFunction() && Range(argument).lo >= 0) return argument;
  if (&function == &AbsFunction() && Range(argument).hi <= 0) return Scale(-1, argument);
  return graph_.Apply(function, argument, parameter);
}

NodeId Algebra::Power(NodeId base, NodeId exponent) {
  if (graph_[exponent].kind == NodeKind::kConstant) return PowerOf(base, graph_[exponent].value);
  if (Range(base).lo > 0) return Apply(ExpFunction(), Product(std::array{exponent, Apply(LogFunction(), base)}));
  return graph_.Power(base, exponent);
}

bool Algebra::DividesBy(NodeId id, NodeId denominator) const {
  return std::ranges::any_of(graph_.Reach(id), [&](NodeId inner) {
    return Is(inner, PowerFunction()) && graph_[inner].value < 0 && graph_.Argument(inner) == denominator;
  });
}

int Algebra::FactorToDistributeOver(const Monomial& monomial) const {
  const std::vector<Factor>& factors = monomial.factors;
  const auto is_sum = [&](const Factor& f) { return f.exponent == 1 && graph_[f.base].kind == NodeKind::kSum; };
  // In a hull form s * f(x / s), s goes into each term whole, where it cancels or forms a perspective.
  for (int k = 0; k < 2 && factors.size() == 2; ++k) {
    const Factor& other = factors[1 - k];
    if (is_sum(factors[k]) && other.exponent == 1 && DividesBy(factors[k].base, other.base)) return k;
  }
  int chosen = -1, shifted_variables = 0, others = 0;
  for (int k = 0; k < factors.size(); ++k) {
    const Node& base = graph_[factors[k].base];
    if (base.kind == NodeKind::kVariable && factors[k].exponent > 0) continue;
    if (!is_sum(factors[k])) return -1;
    const bool shifted = base.operand_count == 1 && IsAffine(factors[k].base);
    ++(shifted ? shifted_variables : others);
    if (chosen < 0 || !shifted) chosen = k;
  }
  return others <= 1 && shifted_variables + others <= 3 ? chosen : -1;
}

NodeId Algebra::SplitLogarithm(NodeId argument) {
  const Monomial monomial = Factorize(argument);
  if (monomial.scale <= 0 || (monomial.factors.size() == 1 && monomial.factors[0].exponent == 1)) return kNoNode;
  std::vector<Operand> logarithms;
  for (const Factor& factor : monomial.factors) {
    if (!(Range(factor.base).lo > 0)) return kNoNode;
    logarithms.push_back({Apply(LogFunction(), factor.base), factor.exponent});
  }
  return Sum(logarithms, std::log(monomial.scale));
}

NodeId Algebra::Distribute(NodeId atom) {
  if (Is(atom, LogFunction())) return SplitLogarithm(graph_.Argument(atom));
  if (graph_[atom].kind != NodeKind::kProduct) return kNoNode;
  Monomial rest = Factorize(atom);
  const int chosen = FactorToDistributeOver(rest);
  if (chosen < 0) return kNoNode;
  double constant = 0;
  std::vector<Operand> terms = TermsOf(rest.factors[chosen].base, constant);
  rest.factors.erase(rest.factors.begin() + chosen);
  const NodeId multiplier = Product(rest);
  for (Operand& term : terms) term.node = Product(std::array{term.node, multiplier});
  terms.push_back({multiplier, constant});
  return Sum(terms, 0);
}

Form Algebra::Expand(NodeId id) {
  Form form;
  std::vector<Operand> pending = TermsOf(id, form.constant);
  std::vector<LinearTerm> atoms;
  // Shared sums can make the expansion exponential.
  std::size_t allowance = 20000 + 20 * pending.size();
  while (!pending.empty()) {
    Checkpoint::Pass();
    const Operand term = pending.back();
    pending.pop_back();
    if (graph_[term.node].kind == NodeKind::kVariable) {
      form.linear.push_back({graph_[term.node].variable, term.weight});
      continue;
    }
    const NodeId sum = allowance > 0 ? Distribute(term.node) : kNoNode;
    if (sum == kNoNode) {
      atoms.push_back({term.node, term.weight});
      continue;
    }
    double constant = 0;
    for (const Operand& part : TermsOf(sum, constant)) {
      pending.push_back({part.node, term.weight * part.weight});
      allowance -= allowance > 0 ? 1 : 0;
    }
    form.constant += term.weight * constant;
  }
  MergeTerms(form.linear);
  MergeTerms(atoms);
  for (const LinearTerm& atom : atoms) form.atoms.push_back({atom.variable, atom.coefficient});
  return form;
}

}  // namespace minlp
