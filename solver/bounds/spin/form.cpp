#include "solver/bounds/spin/form.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "solver/bounds/spin/linear_rows.h"
#include "solver/bounds/spin/penalties.h"
#include "solver/presolve/polynomial.h"
#include "solver/runtime/run.h"

namespace minlp {
namespace {

using Kind = SpinForm::Variable::Kind;

constexpr std::ptrdiff_t kMostTerms = 3'000'000;
/// A column with a wider range would drown the others, so its terms are replaced by their ranges.
constexpr double kWidestRange = 1e9;

/// A row that limits a function of a sum, as a least distance does, limits that sum. Any other stays as it is.
Row WithoutOuterFunction(const Row& row, const Graph& graph, std::span<const Interval> ranges) {
  if (!row.form.linear.empty() || row.form.atoms.size() != 1) return row;
  const auto [id, weight] = row.form.atoms[0];
  const Node& node = graph[id];
  if (node.kind != NodeKind::kFunction || (node.function == &PowerFunction() && node.value == 2)) return row;
  const Interval values = Widened(Widened(row.Bounds() - Interval::Point(row.form.constant)) / weight);
  return {{.atoms = {{graph.Argument(id)}}}, node.function->Preimage(values, ranges[graph.Argument(id)], node.value)};
}

class SpinWriter {
 public:
  explicit SpinWriter(const Problem& problem)
      : problem_(problem), variable_of_(problem.size() + 1, 0), may_be_drawn_(problem.size(), 1) {}

  std::optional<SpinForm> Write(int most_variables) && {
    const std::optional<PolynomialTerms> objective = ReadForms();
    if (!objective) return std::nullopt;
    ChooseVariables();
    if (form_.variables.size() > most_variables || !AddObjective(*objective, most_variables)) return std::nullopt;
    for (const auto& [bounds, terms] : rows_) AddRow(bounds, terms);
    CountProducts();
    form_.is_even = IsEven();
    for (const SpinForm::Variable& variable : form_.variables)
      form_.model.is_binary.push_back(variable.kind != Kind::kColumn && variable.kind != Kind::kSlack ? 1 : 0);
    RemovePenalties(form_.model);
    return std::move(form_);
  }

 private:
  std::optional<PolynomialTerms> ReadForms() {
    std::ptrdiff_t allowance = kMostTerms;
    std::optional<PolynomialTerms> objective = AsPolynomial(problem_, problem_.objective, allowance);
    if (!objective) return std::nullopt;
    for (const auto& [factors, weight] : *objective) {
      for (int k = 1; k < kHighestDegree && factors[k] > 0; ++k) {
        if (factors[k] == factors[k - 1]) may_be_drawn_[factors[k] - 1] = 0;
      }
    }
    const std::vector<Interval> ranges = problem_.NodeRanges();
    for (const Row& given : problem_.rows) {
      const Row row = WithoutOuterFunction(given, problem_.graph, ranges);
      std::optional<PolynomialTerms> terms = AsPolynomial(problem_, row.form, allowance);
      if (!terms || std::ranges::any_of(*terms, [](const PolynomialTerm& term) { return term.Degree() > 2; })) continue;
      // The products of such a row tell more than the draw does.
      for (const PolynomialTerm& term : *terms) {
        if (row.form.atoms.empty() && row.form.linear.size() <= kLongestSquared) break;
        for (const int factor : std::span(term.factors).first(term.Degree())) may_be_drawn_[factor - 1] = 0;
      }
      rows_.emplace_back(row.Bounds(), *std::move(terms));
    }
    return objective;
  }

  void ChooseVariables() {
    const bool has_integers = !problem_.IntegerColumns().empty();
    form_.columns = problem_.size();
    form_.variables.emplace_back();
    for (int j = 0; j < problem_.size(); ++j) {
      const Interval range = problem_.box[j];
      if (!(range.Width() <= kWidestRange)) continue;
      variable_of_[j + 1] = static_cast<int>(form_.variables.size());
      const bool is_drawn = range == Interval{0, 1} && has_integers && may_be_drawn_[j] != 0;
      if (problem_.IsBinary(j) || is_drawn) {
        form_.variables.push_back({problem_.IsBinary(j) ? Kind::kBinary : Kind::kDrawn, j});
      } else {
        form_.variables.push_back(
            {.kind = Kind::kColumn, .column = j, .range = Widened(range), .is_integer = problem_.columns[j].integer});
      }
    }
  }

  /// The terms in the form's variables, without a constant. That, and all else that they leave out, is added to `rest`.
  PolynomialTerms InVariables(const PolynomialTerms& terms, Interval& rest) const {
    PolynomialTerms result;
    for (const PolynomialTerm& term : terms) {
      const auto factors = std::span(term.factors).first(term.Degree());
      if (std::ranges::any_of(factors, [this](int factor) { return variable_of_[factor] == 0; })) {
        Interval range{term.weight.Low(), term.weight.High()};
        for (const int factor : factors) range = range * problem_.box[factor - 1];
        rest = rest + range;
        continue;
      }
      const std::size_t first = result.size();
      result.push_back({{}, term.weight});
      for (const int factor : factors) {
        const int variable = variable_of_[factor];
        const bool is_spin = form_.variables[variable].kind != Kind::kColumn;
        for (std::size_t k = first, end = result.size(); k < end; ++k) {
          if (is_spin) {
            result[k].weight = Exact(0.5) * result[k].weight;
            result.push_back(result[k]);
          }
          result[k].factors[result[k].Degree()] = variable;
        }
      }
    }
    MergePolynomial(result);
    Rounded constant;
    for (PolynomialTerm& term : result) {
      double size = 1;
      for (const int variable : term.factors) size *= form_.variables[variable].range.Magnitude();
      constant += term.Degree() == 0 ? term.weight : ErrorRadius(term.weight.error * size);
    }
    rest = rest + Interval{constant.Low(), constant.High()};
    std::erase_if(result, [](const PolynomialTerm& term) { return term.Degree() == 0 || term.weight.value == 0; });
    return result;
  }

  bool AddObjective(const PolynomialTerms& objective, int most_variables) {
    Interval rest = Widened({0, 0}, problem_.objective.margin);
    const PolynomialTerms terms = InVariables(objective, rest);
    form_.model.constant = Datum(rest.lo);
    is_exact_ = rest.IsPoint() && IsExact(rest.lo);
    const auto is_column = [this](int variable) { return form_.variables[variable].kind == Kind::kColumn; };
    for (const auto& [factors, weight] : terms) {
      if (factors[2] == 0) {
        form_.model.costs.push_back({factors[1], factors[0], weight.value});
      } else if (std::ranges::any_of(factors, is_column) || form_.variables.size() > most_variables) {
        return false;
      } else {
        AddPairedCosts(factors, weight.value);
      }
    }
    return std::isfinite(form_.model.constant.Low());
  }

  int VariableOfPair(int higher, int lower) {
    if (lower == 0) return higher;
    const auto [entry, is_new] = pairs_.try_emplace({higher, lower}, form_.variables.size());
    if (is_new) form_.variables.push_back({.kind = Kind::kPair, .first = higher, .second = lower});
    return entry->second;
  }

  // Three or four spins can be paired in three ways, which are equal.
  void AddPairedCosts(const PolynomialTerm::Factors& factors, double weight) {
    SpinModel& model = form_.model;
    const auto [a, b, c, d] = factors;
    const Rounded share = Exact(weight) / Exact(3);
    for (const auto& [second, third, fourth] : {std::array{b, c, d}, std::array{c, b, d}, std::array{d, b, c}}) {
      const int one = VariableOfPair(a, second), other = VariableOfPair(third, fourth);
      model.costs.push_back({std::min(one, other), std::max(one, other), share.value});
      model.constant += ErrorRadius(share.error);
    }
    const std::span<const SpinProduct> ways = std::span(model.costs).last(3);
    for (const SpinProduct& other : ways.subspan(1))
      model.rows.push_back({{{ways[0].a, ways[0].b, 1}, {other.a, other.b, -1}}, {}, true});
  }

  void AddRow(Interval bounds, const PolynomialTerms& in_columns) {
    Interval rest{0, 0};
    std::vector<SpinProduct> products;
    for (const auto& [factors, weight] : InVariables(in_columns, rest))
      products.push_back({factors[1], factors[0], weight.value});
    const Interval sides = Widened(bounds - rest);
    if (products.empty() || sides.IsEmpty()) return;
    if (std::ranges::all_of(products, [](const SpinProduct& product) { return product.a == 0; })) {
      AddLinearRow(products, sides, form_);
    } else {
      curved_rows_.push_back(form_.model.rows.size());
      AddPlainRow(std::move(products), sides, form_.model);
    }
  }

  bool IsEven() const {
    return is_exact_ && problem_.rows.empty() && problem_.sets.empty() &&
           form_.variables.size() == problem_.size() + 1 &&
           std::ranges::all_of(form_.variables,
                               [](const SpinForm::Variable& one) { return one.kind == Kind::kBinary; }) &&
           std::ranges::all_of(form_.model.costs, [](const SpinProduct& cost) { return cost.a > 0; });
  }

  void CountProducts() {
    std::vector<bool> is_seen(form_.variables.size() * form_.variables.size(), false);
    const auto count = [&](std::span<const SpinProduct> products) {
      for (const auto& [a, b, weight] : products) {
        if (a == 0 || a == b || is_seen[b * form_.variables.size() + a]) continue;
        is_seen[b * form_.variables.size() + a] = true;
        ++form_.products;
      }
    };
    count(form_.model.costs);
    for (const std::size_t r : curved_rows_) {
      if (r < form_.model.rows.size()) count(form_.model.rows[r].products);
    }
  }

  const Problem& problem_;
  std::vector<int> variable_of_;  // For each factor of a polynomial in columns; 0 if it has none.
  std::vector<char> may_be_drawn_;
  std::vector<std::pair<Interval, PolynomialTerms>> rows_;
  std::vector<std::size_t> curved_rows_;
  std::map<std::pair<int, int>, int> pairs_;
  bool is_exact_ = false;  // The objective.
  SpinForm form_;
};

}  // namespace

std::optional<SpinForm> AsSpinForm(const Problem& problem, int most_variables) {
  return SpinWriter(problem).Write(most_variables);
}

}  // namespace minlp
