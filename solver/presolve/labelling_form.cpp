#include "solver/presolve/labelling_form.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "solver/presolve/polynomial.h"
#include "solver/proof/interval.h"

namespace minlp {
namespace {

constexpr std::ptrdiff_t kMostTerms = 4'000'000;
constexpr std::size_t kMostEntries = 8'000'000;
/// All costs together are about 2 to this power of units, which leaves a Cost room for sums of them.
constexpr int kBitsOfCosts = 44;

/// Whether a row over binaries lets exactly one of them be 1, or with `may_be_empty`, at most one.
bool IsChoice(const Row& row, bool& may_be_empty) {
  const Form& form = row.form;
  if (form.linear.empty() || !form.atoms.empty() || form.constant != 0 || form.margin != 0) return false;
  const double weight = form.linear[0].coefficient;
  if (!IsPowerOfTwo(weight) || std::ranges::count(form.linear, weight, &LinearTerm::coefficient) != form.linear.size())
    return false;
  const auto [least, most] = std::minmax({row.range.lo / weight, row.range.hi / weight});
  may_be_empty = least <= 0;
  return most == 1 && (may_be_empty || least == 1);
}

class FormBuilder {
 public:
  explicit FormBuilder(const Problem& problem) : problem_(problem), label_of_(problem.size(), -1) {}

  bool AddSites() {
    for (const Row& row : problem_.rows) {
      bool may_be_empty = false;
      if (!IsChoice(row, may_be_empty) || !AddSite(row.form.linear, may_be_empty)) return false;
    }
    for (int j = 0; j < problem_.size(); ++j) {
      if (label_of_[j] < 0) AddSite({{j, 1}}, true);
    }
    return true;
  }

  bool AddCosts(const PolynomialTerms& terms) {
    double total = 0;
    for (const PolynomialTerm& term : terms) total += term.Degree() > 0 ? std::abs(term.weight.Low()) : 0;
    if (!std::isnormal(total)) return false;
    form_.unit = std::ldexp(1.0, std::ilogb(total) - kBitsOfCosts);
    form_.constant = -problem_.objective.margin;
    form_.costs.assign(form_.columns.size(), 0);
    return std::isnormal(form_.unit) && std::ranges::all_of(terms, [this](const auto& term) { return Add(term); }) &&
           !form_.edges.empty();
  }

  LabellingForm Take() { return std::move(form_); }

 private:
  bool AddSite(const std::vector<LinearTerm>& members, bool may_be_empty) {
    const int first = static_cast<int>(form_.columns.size());
    for (const LinearTerm& member : members) {
      if (std::exchange(label_of_[member.variable], static_cast<int>(form_.columns.size())) >= 0) return false;
      form_.columns.push_back(member.variable);
    }
    if (may_be_empty) form_.columns.push_back(LabellingForm::kNoColumn);
    site_of_.resize(form_.columns.size(), static_cast<int>(form_.sites.size()));
    form_.sites.push_back({first, static_cast<int>(form_.columns.size()) - first});
    return true;
  }

  bool Add(const PolynomialTerm& term) {
    const int degree = term.Degree();
    if (degree == 0) {
      form_.constant = AddDown(form_.constant, term.weight.Low());
      return true;
    }
    // A negative weight stays negative, even if the quotient underflows.
    const double low = term.weight.Low(), units = std::min(std::floor(low / form_.unit), low < 0 ? -1 : kInfinity);
    const auto cost = static_cast<LabellingForm::Cost>(units);
    const int one = label_of_[term.factors[0] - 1];
    if (degree == 1) form_.costs[one] += cost;
    return degree == 1 || (degree == 2 && AddPair(std::minmax({one, label_of_[term.factors[1] - 1]}), cost));
  }

  bool AddPair(std::pair<int, int> labels, LabellingForm::Cost cost) {
    const int from = site_of_[labels.first], to = site_of_[labels.second];
    if (from == to) return true;
    const LabellingForm::Site rows = form_.sites[from], columns = form_.sites[to];
    const auto [place, is_new] = edge_of_.emplace(std::pair(from, to), form_.edges.size());
    if (is_new) {
      const std::size_t size = static_cast<std::size_t>(rows.count) * columns.count;
      entries_ += size;
      if (entries_ > kMostEntries) return false;
      form_.edges.push_back({from, to, std::vector<LabellingForm::Cost>(size, 0)});
    }
    form_.edges[place->second].costs[(labels.first - rows.first) * columns.count + labels.second - columns.first] +=
        cost;
    return true;
  }

  const Problem& problem_;
  LabellingForm form_;
  std::vector<int> label_of_, site_of_;
  std::map<std::pair<int, int>, std::size_t> edge_of_;
  std::size_t entries_ = 0;
};

}  // namespace

double LabellingForm::BoundFor(Cost cost) const {
  // No labelling costs so much that a double would round it, and no bound that low is of use.
  const auto units = static_cast<double>(cost);
  return IsExactInteger(units) ? AddDown(constant, unit * units) : -kInfinity;
}

std::vector<double> LabellingForm::PointOf(std::span<const int> labels) const {
  std::vector<double> x(columns.size() - std::ranges::count(columns, kNoColumn), 0);
  for (const int label : labels) {
    if (columns[label] != kNoColumn) x[columns[label]] = 1;
  }
  return x;
}

std::optional<LabellingForm> AsLabellingForm(const Problem& problem) {
  if (!problem.sets.empty() || problem.objective.atoms.empty()) return std::nullopt;
  for (int j = 0; j < problem.size(); ++j) {
    if (!problem.IsBinary(j)) return std::nullopt;
  }
  FormBuilder builder(problem);
  if (!builder.AddSites()) return std::nullopt;
  std::ptrdiff_t allowance = kMostTerms;
  const std::optional<PolynomialTerms> terms = AsPolynomial(problem, problem.objective, allowance);
  if (!terms || !builder.AddCosts(*terms)) return std::nullopt;
  return builder.Take();
}

}  // namespace minlp
