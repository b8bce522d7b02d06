#include "solver/relax/reformulator.h"

#include <map>
#include <set>

#include "solver/presolve/switched_columns.h"
#include "solver/proof/propagation.h"
#include "solver/relax/logarithms.h"
#include "solver/runtime/cancellation.h"

namespace minlp {

namespace {

/// For a function of a binary to become a line, as a share of its smaller value.
constexpr double kMostErrorOfLine = 1e-8;

Interval OneSide(Side side, double rhs) {
  return side == kUnder ? Interval{-kInfinity, rhs} : Interval{rhs, kInfinity};
}

}  // namespace

Reformulator::Reformulator(const Problem& problem, const Options& options)
    : problem_(problem),
      options_(options),
      result_{.problem = &problem, .box = problem.box, .graph = problem.graph},
      graph_(result_.graph),
      algebra_(problem, graph_),
      quadratics_(algebra_, graph_,
                  options.Uses(Technique::kPerspectiveCuts) ? SwitchedColumns(problem) : std::vector<char>()),
      shared_squares_(options.Uses(Technique::kSharedSquares) ? SharedSquares(problem) : SharedSquares()) {
  if (options.Uses(Technique::kSharedSquares)) shared_squares_.CentreObjective(problem, graph_);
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
  for (auto next = static_cast<NodeId>(integer_valued_.size()); next <= id; ++next) {
    integer_valued_.push_back(graph_.IsIntegerValued(next, integer_valued_, result_.integer) ? 1 : 0);
  }
  return integer_valued_[id] != 0;
}

int Reformulator::NewColumn(NodeId definition) {
  const Interval range = algebra_.Range(definition);
  const bool integer = IsIntegerValued(definition) && !range.IsEmpty();
  result_.box.push_back(integer ? RoundInward(range) : range);
  result_.integer.push_back(integer ? 1 : 0);
  result_.definitions.push_back(definition);
  return result_.size() - 1;
}

int Reformulator::ColumnOf(NodeId id, Sides sides) {
  Cancellation::Poll();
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
  const auto value_at = [&](double binary) {
    const Interval argument = Affine{0, inner[0].weight, offset}.Of(Interval::Point(binary));
    const Interval image = node.function->Image(argument, node.value);
    const double value = node.function->Value(offset + binary * inner[0].weight, node.value);
    return image.IsEmpty() ? ErrorRadius(kInfinity) : image.IsPoint() ? Datum(image.lo) : Within(image, value);
  };
  const Rounded off = value_at(0), on = value_at(1), rise = Exact(on.value) - Exact(off.value);
  const double error = std::max(off.Excess(), on.Excess() + rise.error);
  // A line is of no use if one of its ends drowns the other, or either is at a jump.
  const double least = std::min(std::abs(on.value), std::abs(off.value));
  if (!(error <= kMostErrorOfLine * (least > 0 ? least : std::abs(rise.value)))) return std::nullopt;
  const Curvature curvature = node.function->CurvatureOn(algebra_.Range(graph_.Argument(id)), node.value);
  if ((sides.under && !curvature.convex) || (sides.over && !curvature.concave)) result_.keeps_curvature = false;
  return Affine{graph_[inner[0].node].variable, rise.value, off.value, error};
}

Affine Reformulator::AffineOf(NodeId id, Sides sides) {
  const Node node = graph_[id];
  if (node.kind == NodeKind::kConstant) return {0, 0, node.value};
  if (algebra_.Is(id, ErrorTermFunction())) return {0, 0, 0, node.value};
  if (const std::optional<Affine> line = AsFunctionOfBinary(id, sides)) return *line;
  if (node.kind != NodeKind::kSum || node.operand_count > 1) return {ColumnOf(id, sides)};
  const Operand only = graph_.Operands(id)[0];
  if (graph_[only.node].kind == NodeKind::kSum) return {ColumnOf(id, sides)};
  const Affine inner = AffineOf(only.node, sides.Times(only.weight));
  if (inner.IsPlain()) return {inner.column, only.weight, node.value};
  // The column is a binary, so an error in the scale is no worse than one in the offset.
  const Rounded scale = Datum(only.weight) * Datum(inner.scale),
                offset = Datum(only.weight) * inner.Offset() + Datum(node.value);
  return {inner.column, scale.value, offset.value, scale.Excess() + offset.Excess()};
}

LinearSum Reformulator::Linearize(std::span<const Operand> terms, double constant, Sides sides, Joins joins) {
  LinearSum linear;
  linear.Add(Datum(constant));
  std::vector<Operand> gathered;
  if (joins.functions && options_.Uses(Technique::kWholeFunctions) && terms.size() > 1)
    terms = gathered = wholes_.Gather(terms);
  for (const Operand& term : terms) {
    const Sides own = sides.Times(term.weight);
    const Rounded weight = Datum(term.weight);
    // The far side of a square is branched on, and then needs the range of its own column.
    if (const auto shared = joins.squares && !own.over ? shared_squares_.Expand(term.node) : std::nullopt) {
      linear.Add(ColumnOf(shared->base, own), weight * shared->factor);
      linear.Add(shared->column, weight * shared->slope);
      linear.Add(weight * shared->constant);
    } else {
      AffineOf(term.node, own).AddTo(linear, weight);
    }
  }
  return linear;
}

std::optional<LinearSum> Reformulator::LinearizeAsSquares(std::span<const Operand> terms, double constant, Side side) {
  std::vector<Operand> signed_terms(terms.begin(), terms.end());
  for (Operand& term : signed_terms) term.weight = side * term.weight;
  std::optional<NodeId> squares = quadratics_.AsSquares(signed_terms, true);
  if (!squares && options_.Uses(Technique::kWholeFunctions))
    squares = WithRelativeEntropies(signed_terms, algebra_, graph_);
  if (!squares) return std::nullopt;
  if (quadratics_.HasBent()) result_.keeps_curvature = false;
  double own_constant = 0;
  const std::vector<Operand> rewritten = algebra_.TermsOf(algebra_.Scale(side, *squares), own_constant);
  LinearSum linear = Linearize(rewritten, own_constant, Sides::Only(side));
  linear.Add(Datum(constant));
  return linear;
}

std::vector<Operand> Reformulator::TermsOf(const Form& form) {
  std::vector<Operand> terms = form.atoms;
  for (const LinearTerm& term : form.linear) terms.push_back({result_.definitions[term.variable], term.coefficient});
  return terms;
}

void Reformulator::AddRow(LinearSum linear, Interval range) {
  result_.rows.push_back(linear.RowWithin(range, result_.box));
}

void Reformulator::Equate(int column, NodeId id, Side side) {
  LinearSum linear = Linearize(std::array{Operand{id}}, 0, Sides::Only(side));
  linear.Add(column, Exact(-1));
  AddRow(std::move(linear), Interval::Point(0));
}

// A long product that has to reach a constant is a sum of logarithms that has to, which needs far fewer tangents.
bool Reformulator::AddAsLogarithms(const Row& row) {
  if (row.form.atoms.size() != 1 || !row.form.linear.empty()) return false;
  const Monomial monomial = algebra_.Factorize(row.form.atoms[0].node);
  const double weight = row.form.atoms[0].weight * monomial.scale;
  const double least = (row.Bounds() / weight).lo;
  const bool matches = std::ranges::all_of(monomial.factors, [&](const Factor& factor) {
    return factor.exponent > 0 && algebra_.Range(factor.base).lo > 0;
  });
  const bool one_sided = row.BoundedSides().under != row.BoundedSides().over;
  if (!matches || !one_sided || monomial.factors.size() < 3 || !(least > 0 && least < kInfinity)) return false;
  std::vector<Operand> logarithms;
  logarithms.reserve(monomial.factors.size());
  for (const Factor& factor : monomial.factors) {
    logarithms.push_back({algebra_.Apply(LogFunction(), factor.base), factor.exponent});
  }
  result_.keeps_curvature = false;
  AddRow(Linearize(logarithms, 0, Sides::Only(kOver)), {RoundDown(std::log(RoundDown(least))), kInfinity});
  return true;
}

bool Reformulator::IsBilinear(const Operand& atom) const {
  return graph_[atom.node].kind == NodeKind::kProduct && graph_[atom.node].operand_count == 2 &&
         std::ranges::all_of(graph_.Operands(atom.node), [this](const Operand& factor) {
           return graph_[factor.node].variable >= 0 && !problem_.columns[graph_[factor.node].variable].integer;
         });
}

// y * s = c, with s a sum, has been multiplied out. It is also y = c / s, in which the range of s counts.
void Reformulator::AddAsReciprocal(const Row& row) {
  const Form& form = row.form;
  const auto is_bilinear = [this](const Operand& atom) { return IsBilinear(atom); };
  if (!row.Bounds().IsPoint() || row.range.lo == 0 || form.atoms.size() < 2 || form.linear.size() > 1 ||
      !form.error_radii.empty() || !std::ranges::all_of(form.atoms, is_bilinear))
    return;
  for (const int k : {0, 1}) {
    const NodeId y = graph_.Operands(form.atoms[0].node)[k].node;
    std::vector<Operand> others;
    for (const Operand& atom : form.atoms) {
      const std::span<const Operand> factors = graph_.Operands(atom.node);
      if (factors[0].node == y || factors[1].node == y)
        others.push_back({factors[factors[0].node == y ? 1 : 0].node, atom.weight});
    }
    if (others.size() < form.atoms.size() || (!form.linear.empty() && form.linear[0].variable != graph_[y].variable))
      continue;
    const NodeId inverse = graph_.PowerOf(graph_.Sum(others, form.linear.empty() ? 0 : form.linear[0].coefficient), -1);
    return AddRow(Linearize(std::array{Operand{y}, Operand{inverse, -row.range.lo}}, 0, {true, true}),
                  Interval::Point(0));
  }
}

// a x y + b y z + c x z, divided by x y z > 0, is linear in the reciprocals.
void Reformulator::AddInReciprocals(const Row& row) {
  const Form& form = row.form;
  const Interval row_bounds = row.Bounds();
  const auto is_open_or_zero = [](double rhs) { return std::isinf(rhs) || rhs == 0; };
  if (form.atoms.size() != 3 || !form.linear.empty() || !is_open_or_zero(row_bounds.lo) ||
      !is_open_or_zero(row_bounds.hi))
    return;
  std::set<NodeId> factors;
  for (const Operand& atom : form.atoms) {
    if (!IsBilinear(atom)) return;
    for (const Operand& factor : graph_.Operands(atom.node)) factors.insert(factor.node);
  }
  if (factors.size() != 3 || !std::ranges::all_of(factors, [this](NodeId id) { return algebra_.Range(id).lo > 0; }))
    return;
  std::vector<Operand> reciprocals;
  for (const Operand& atom : form.atoms) {
    std::set<NodeId> missing = factors;
    for (const Operand& factor : graph_.Operands(atom.node)) missing.erase(factor.node);
    if (missing.size() != 1) return;
    reciprocals.push_back({graph_.PowerOf(*missing.begin(), -1), atom.weight});
  }
  AddRow(Linearize(reciprocals, 0, row.BoundedSides()), row_bounds);
}

void Reformulator::AddProblemRow(const Row& row) {
  if (options_.Uses(Technique::kWholeFunctions)) AddInReciprocals(row);
  if (options_.Uses(Technique::kWholeFunctions)) AddAsReciprocal(row);
  if (options_.Uses(Technique::kDisaggregation) && AddAsLogarithms(row)) return;
  const std::vector<Operand> terms = TermsOf(row.form);
  const Interval row_bounds = row.Bounds();
  Row plain{{}, row_bounds};
  for (const Side side : {kUnder, kOver}) {
    if (row.form.atoms.empty() || !row.BoundedSides().Has(side)) continue;
    const double rhs = side == kUnder ? row_bounds.hi : row_bounds.lo;
    std::vector<Operand> signed_terms = terms;
    for (Operand& term : signed_terms) term.weight = side * term.weight;
    // A lone product that both sides hold is better off with its McCormick estimators alone.
    const bool may_be_cone = terms.size() > 1 || !row.range.IsBounded();
    if (const auto cone = may_be_cone ? quadratics_.AsCone(signed_terms, -side * rhs) : std::nullopt) {
      result_.keeps_curvature = false;
      AddCone(*cone, AffineOf(cone->first, {true, true}), AffineOf(cone->second, {true, true}));
    } else if (std::optional<LinearSum> squares = LinearizeAsSquares(terms, 0, side)) {
      AddRow(std::move(*squares), OneSide(side, rhs));
    } else {
      continue;
    }
    plain.range = side == kUnder ? Interval{plain.range.lo, kInfinity} : Interval{-kInfinity, plain.range.hi};
  }
  // A row without sides is there for its domain, which its terms keep.
  if (row.range == Interval{}) Linearize(terms, 0, {true, true});
  if (plain.BoundedSides().Any()) AddRow(Linearize(terms, 0, plain.BoundedSides()), row_bounds);
}

LinearSum Reformulator::KeepWhole(const Form& form, Sides sides) {
  const NodeId whole = graph_.Sum(form.atoms);
  const int column = NewColumn(whole);
  if (options_.Method() == NamedMethod::kAlphaBb) {
    AddTerm(column, VariablesOf(whole), MakeAlpha(graph_, whole), sides);
  } else {
    AddSmoothTerm(whole, column, sides.under ? kUnder : kOver);
  }
  LinearSum linear;
  linear.Add(form.linear, Exact(1));
  linear.Add(column, Exact(1));
  linear.Add(Datum(form.constant));
  return linear;
}

void Reformulator::AddObjective(bool kept_whole) {
  const Form& form = problem_.objective;
  const std::vector<Operand> terms = TermsOf(form);
  std::optional<LinearSum> objective =
      kept_whole ? KeepWhole(form, Sides::Only(kUnder)) : LinearizeAsSquares(terms, form.constant, kUnder);
  if (!objective) objective = Linearize(terms, form.constant, Sides::Only(kUnder));
  objective->Add(ErrorRadius(form.margin));
  const Interval constant = Enclosure(objective->Settle(ChargeOn(result_.box), result_.objective));
  result_.objective_constant = constant.lo;
  result_.objective_error = constant.Width();
}

Formulation Reformulator::Build(std::span<const char> kept_whole) && {
  std::map<int, HarmonicRow> cones;
  if (options_.Uses(Technique::kHiddenCones)) {
    const std::vector<std::pair<int, HarmonicRow>> harmonic = FindHarmonicRows(problem_);
    for (const auto& quotient : FindSwitchedQuotients(problem_)) cones.insert(quotient);
    const std::vector<char> is_cone = AreCones(problem_, harmonic);
    for (std::size_t k = 0; k < harmonic.size(); ++k) {
      if (is_cone[k] != 0) cones.insert(harmonic[k]);
    }
  }
  for (int i = 0; i < problem_.rows.size(); ++i) {
    const Row& row = problem_.rows[i];
    if (kept_whole[i] == 0 && cones.contains(i)) {
      AddHarmonicCone(cones.at(i));
    } else if (kept_whole[i] == 0) {
      AddProblemRow(row);
    } else {
      AddRow(KeepWhole(row.form, row.BoundedSides()), row.Bounds());
    }
    if (result_.row_origins.size() == result_.rows.size()) continue;
    result_.row_origins.resize(result_.rows.size(), -1);
    result_.row_origins.back() = i;
  }
  AddObjective(kept_whole.back() != 0);

  for (; !pending_.empty(); pending_.pop()) Define(pending_.front().first, pending_.front().second);

  result_.objective_column = NewColumn(graph_.Sum(TermsOf(problem_.objective), problem_.objective.constant));
  result_.box.back() = {};
  result_.integer.back() = 0;
  result_.ClassifyTerms();
  return std::move(result_);
}

}  // namespace minlp
