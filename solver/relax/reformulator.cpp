#include "solver/relax/reformulator.h"

#include "solver/model/checkpoint.h"

namespace minlp {

Reformulator::Reformulator(const Problem& problem, const Options& options)
    : problem_(problem),
      options_(options),
      result_{.problem = &problem, .box = problem.box, .graph = problem.graph},
      graph_(result_.graph),
      algebra_(problem, graph_),
      quadratics_(algebra_, graph_) {
  for (int j = 0; j < problem.size(); ++j) {
    result_.integer.push_back(problem.columns[j].integer ? 1 : 0);
    result_.definitions.push_back(graph_.Variable(j));
    StateOf(result_.definitions.back()) = {.column = j, .requested = {true, true}};
  }
}

Reformulator::NodeState& Reformulator::StateOf(NodeId id) {
  states_.resize(graph_.size());
  return states_[id];
}

bool Reformulator::IsIntegerValued(NodeId id) {
  const auto whole = [](double x) { return x == std::round(x); };
  for (auto next = static_cast<NodeId>(integer_valued_.size()); next <= id; ++next) {
    const Node& node = graph_[next];
    bool integer = std::ranges::all_of(graph_.Operands(next), [&](const Operand& operand) {
      return integer_valued_[operand.node] != 0 && whole(operand.weight);
    });
    if (node.kind == NodeKind::kFunction) {
      integer = node.function->IsIntegerValued(integer, node.value);
    } else if (node.kind == NodeKind::kVariable) {
      integer = problem_.columns[node.variable].integer;
    } else {
      integer = integer && whole(node.value) && node.kind != NodeKind::kPower;
    }
    integer_valued_.push_back(integer ? 1 : 0);
  }
  return integer_valued_[id] != 0;
}

int Reformulator::NewColumn(NodeId definition) {
  const Interval range = algebra_.Range(definition);
  // Past 2^30 or so, rounding errors are no longer small against 1.
  const bool integer = IsIntegerValued(definition) && range.Magnitude() < 1e9;
  result_.box.push_back(integer ? Interval{std::ceil(range.lo), std::floor(range.hi)} : range);
  result_.integer.push_back(integer ? 1 : 0);
  result_.definitions.push_back(definition);
  return result_.size() - 1;
}

int Reformulator::ColumnOf(NodeId id, Sides sides) {
  Checkpoint::Pass();
  if (StateOf(id).column < 0) StateOf(id).column = NewColumn(id);
  NodeState& state = StateOf(id);
  for (const Side side : {kUnder, kOver}) {
    if (sides.Has(side) && !state.requested.Has(side)) pending_.emplace(id, side);
  }
  state.requested = state.requested | sides;
  return state.column;
}

std::optional<Affine> Reformulator::AsFunctionOfBinary(NodeId id, Sides sides) {
  const Node node = graph_[id];
  if (node.kind != NodeKind::kFunction || graph_[graph_.Argument(id)].operand_count > 1) return std::nullopt;
  double offset = 0;
  const std::vector<Operand> inner = algebra_.TermsOf(graph_.Argument(id), offset);
  if (inner.size() != 1 || !algebra_.IsBinary(inner[0].node)) return std::nullopt;
  const double off = node.function->Value(offset, node.value),
               on = node.function->Value(offset + inner[0].weight, node.value);
  if (!(std::abs(on - off) < 1e9)) return std::nullopt;
  const Curvature curvature = node.function->CurvatureOn(algebra_.Range(graph_.Argument(id)), node.value);
  if ((sides.under && !curvature.convex) || (sides.over && !curvature.concave)) result_.keeps_curvature = false;
  return Affine{graph_[inner[0].node].variable, on - off, off};
}

Affine Reformulator::AffineOf(NodeId id, Sides sides) {
  const Node node = graph_[id];
  if (node.kind == NodeKind::kConstant) return {0, 0, node.value};
  if (const std::optional<Affine> line = AsFunctionOfBinary(id, sides)) return *line;
  if (node.kind != NodeKind::kSum || node.operand_count > 1) return {ColumnOf(id, sides)};
  const Operand only = graph_.Operands(id)[0];
  const Affine inner = AsFunctionOfBinary(only.node, sides.Times(only.weight)).value_or(Affine{-1});
  if (inner.column < 0) return {ColumnOf(only.node, sides.Times(only.weight)), only.weight, node.value};
  return {inner.column, only.weight * inner.scale, only.weight * inner.offset + node.value};
}

Reformulator::Linear Reformulator::Linearize(std::span<const Operand> terms, double constant, Sides sides) {
  Linear linear{.constant = constant};
  for (const Operand& term : terms) {
    const Affine affine = AffineOf(term.node, sides.Times(term.weight));
    if (affine.scale != 0) linear.terms.push_back({affine.column, term.weight * affine.scale});
    linear.constant += term.weight * affine.offset;
  }
  return linear;
}

std::optional<Reformulator::Linear> Reformulator::LinearizeAsSquares(std::span<const Operand> terms, double constant,
                                                                     Side side) {
  std::vector<Operand> signed_terms(terms.begin(), terms.end());
  for (Operand& term : signed_terms) term.weight = side * term.weight;
  const std::optional<NodeId> squares = quadratics_.AsSquares(signed_terms);
  if (!squares) return std::nullopt;
  if (quadratics_.HasShifted()) result_.keeps_curvature = false;
  const std::vector<Operand> rewritten = algebra_.TermsOf(algebra_.Scale(side, *squares), constant);
  return Linearize(rewritten, constant, Sides::Only(side));
}

std::vector<Operand> Reformulator::TermsOf(const Form& form) {
  std::vector<Operand> terms = form.atoms;
  for (const LinearTerm& term : form.linear) terms.push_back({result_.definitions[term.variable], term.coefficient});
  return terms;
}

void Reformulator::AddRow(Linear linear, Interval range) {
  MergeTerms(linear.terms);
  result_.rows.push_back({std::move(linear.terms), {range.lo - linear.constant, range.hi - linear.constant}});
}

void Reformulator::Equate(int column, NodeId id, Side side) {
  Linear linear = Linearize(std::array{Operand{id}}, 0, Sides::Only(side));
  linear.terms.push_back({column, -1});
  AddRow(std::move(linear), Interval::Point(0));
}

// The cone becomes  sum of z^2 / first <= second  (Vielma, Dunning, Huchette and Lubin, 2017).
void Reformulator::AddCone(const QuadraticForms::Cone& cone, Affine first, Affine second) {
  Linear row{{{second.column, -second.scale}}, -second.offset};
  std::vector<Operand> squares = cone.squares;
  if (cone.constant > 0) squares.push_back({graph_.Constant(1), cone.constant});
  for (const Operand& square : squares) {
    const NodeId z = algebra_.Scale(std::sqrt(square.weight), square.node);
    const int column = NewColumn(graph_.Divide(graph_.PowerOf(z, 2), cone.first));
    result_.box[column] = {0, kInfinity};
    AddTerm(column, {AffineOf(z, {true, true}), first}, MakeQuadOverLinear(), Sides::Only(kUnder));
    row.terms.push_back({column, 1});
  }
  AddRow(std::move(row), {-kInfinity, 0});
}

// A long product that has to reach a constant is a sum of logarithms that has to, which needs far fewer tangents.
bool Reformulator::AddAsLogarithms(const Row& row) {
  if (row.form.atoms.size() != 1 || !row.form.linear.empty()) return false;
  const Monomial monomial = algebra_.Factorize(row.form.atoms[0].node);
  const double weight = row.form.atoms[0].weight * monomial.scale;
  const double least = (weight > 0 ? row.range.lo : row.range.hi) / weight;
  const bool matches = std::ranges::all_of(monomial.factors, [&](const Factor& factor) {
    return factor.exponent > 0 && algebra_.Range(factor.base).lo > 0;
  });
  const bool one_sided = row.LimitedSides().under != row.LimitedSides().over;
  if (!matches || !one_sided || monomial.factors.size() < 3 || !(least > 0 && least < kInfinity)) return false;
  std::vector<Operand> logarithms;
  logarithms.reserve(monomial.factors.size());
  for (const Factor& factor : monomial.factors) {
    logarithms.push_back({algebra_.Apply(LogFunction(), factor.base), factor.exponent});
  }
  result_.keeps_curvature = false;
  AddRow(Linearize(logarithms, 0, Sides::Only(kOver)), {std::log(least) - 1e-13, kInfinity});
  return true;
}

void Reformulator::AddProblemRow(const Row& row) {
  if (options_.Uses(Technique::kDisaggregation) && AddAsLogarithms(row)) return;
  const std::vector<Operand> terms = TermsOf(row.form);
  Row plain{{}, row.range};
  for (const Side side : {kUnder, kOver}) {
    if (row.form.atoms.empty() || !row.LimitedSides().Has(side)) continue;
    const double limit = side == kUnder ? row.range.hi : row.range.lo;
    std::vector<Operand> signed_terms = terms;
    for (Operand& term : signed_terms) term.weight = side * term.weight;
    // A lone product that both limits hold is better off with its McCormick planes alone.
    const bool may_be_cone = terms.size() > 1 || !row.range.IsBounded();
    if (const auto cone = may_be_cone ? quadratics_.AsCone(signed_terms, -side * limit) : std::nullopt) {
      result_.keeps_curvature = false;
      AddCone(*cone, AffineOf(cone->first, {true, true}), AffineOf(cone->second, {true, true}));
    } else if (std::optional<Linear> squares = LinearizeAsSquares(terms, 0, side)) {
      AddRow(std::move(*squares), side == kUnder ? Interval{-kInfinity, limit} : Interval{limit, kInfinity});
    } else {
      continue;
    }
    plain.range = side == kUnder ? Interval{plain.range.lo, kInfinity} : Interval{-kInfinity, plain.range.hi};
  }
  // A row without limits is there for its domain, which its terms keep.
  if (row.range == Interval{}) Linearize(terms, 0, {true, true});
  if (plain.LimitedSides().Any()) AddRow(Linearize(terms, 0, plain.LimitedSides()), row.range);
}

Form Reformulator::KeepWhole(const Form& form, Sides sides) {
  const NodeId whole = graph_.Sum(form.atoms);
  const int column = NewColumn(whole);
  if (options_.method == "alpha-bb") {
    AddTerm(column, VariablesOf(whole), MakeAlpha(graph_, whole), sides);
  } else {
    AddSmoothTerm(whole, column, sides.under ? kUnder : kOver);
  }
  Form linear{form.constant, form.linear};
  linear.linear.push_back({column, 1});
  return linear;
}

Formulation Reformulator::Build(std::span<const char> kept_whole) && {
  for (std::size_t i = 0; i < problem_.rows.size(); ++i) {
    const Row& row = problem_.rows[i];
    if (kept_whole[i] == 0) {
      AddProblemRow(row);
    } else {
      AddRow({KeepWhole(row.form, row.LimitedSides()).linear}, row.range);
    }
  }
  const std::vector<Operand> terms = TermsOf(problem_.objective);
  const double constant = problem_.objective.constant;
  std::optional<Linear> objective;
  if (kept_whole.back() != 0) objective = Linear{KeepWhole(problem_.objective, Sides::Only(kUnder)).linear, constant};
  if (!objective) objective = LinearizeAsSquares(terms, constant, kUnder);
  if (!objective) objective = Linearize(terms, constant, Sides::Only(kUnder));
  MergeTerms(objective->terms);
  result_.objective = std::move(objective->terms);
  result_.objective_constant = objective->constant;

  for (; !pending_.empty(); pending_.pop()) Define(pending_.front().first, pending_.front().second);

  result_.objective_column = NewColumn(graph_.Sum(terms, constant));
  result_.box.back() = {};
  result_.integer.back() = 0;
  result_.ClassifyTerms();
  return std::move(result_);
}

}  // namespace minlp
