#include "solver/relax/relaxation.h"

namespace minlp {

namespace {

// What an LP can work with. Each is a share of a row's largest coefficient.
constexpr double kNegligible = 1e-9, kSmallestCoefficient = 1e-13, kLargestRhs = 1e14;
constexpr Interval kUsualSizes{1e-3, 1e6};
/// A violation below this share of a row's terms is lost in the LP's own errors.
constexpr double kLeastViolation = 1e-11;
/// A term is measured against its value, or against this if that is less.
constexpr double kLeastTermSize = 1e-2;
/// An LP that the first-order method solves may lose this share of the gap, or of the second.
constexpr double kShareOfGap = 0.5, kWidestGap = 1e-4;

}  // namespace

bool CleanCut(LinearRow& row, const Box& box) {
  if (row.range.hi == kInfinity) {
    for (LinearTerm& term : row.terms) term.coefficient = -term.coefficient;
    row.range = -row.range;
  }
  row.range.lo = -kInfinity;
  double largest = 0, reach = 0;
  for (const LinearTerm& term : row.terms) {
    if (!std::isfinite(term.coefficient)) return false;
    largest = std::max(largest, std::abs(term.coefficient));
    reach = std::max(reach, std::abs(term.coefficient) * std::min(box[term.variable].Magnitude(), kUsualSizes.hi));
  }
  // A small coefficient is worth dropping only if its column is not large enough to make up for it.
  row.DropTerms(box, [&](const LinearTerm& term) {
    const double size = std::abs(term.coefficient);
    return size <= kNegligible * largest && size * box[term.variable].Width() <= kNegligible * std::max(reach, largest);
  });
  const auto is_lost = [&](const LinearTerm& term) {
    return std::abs(term.coefficient) < kSmallestCoefficient * largest;
  };
  if (row.terms.empty() || !(std::abs(row.range.hi) < kLargestRhs * largest) || std::ranges::any_of(row.terms, is_lost))
    return false;
  if (!kUsualSizes.Contains(largest)) {
    const double unit = PowerOfTwoNear(largest);
    for (LinearTerm& term : row.terms) term.coefficient /= unit;
    row.range.hi /= unit;
  }
  return true;
}

bool WriteEstimatorRow(Side side, int result, std::span<const Affine> arguments, std::span<const double> estimator,
                       const Box& box, LinearSum& scratch, LinearRow& row) {
  scratch.Clear();
  scratch.Add(Exact(side * estimator.back()));
  for (std::size_t k = 0; k < arguments.size(); ++k) arguments[k].AddTo(scratch, Datum(side * estimator[k]));
  scratch.Add(result, Exact(side * -1.0));
  scratch.WriteRow(kAtMostZero, box, row);
  return row.range.hi < kInfinity && CleanCut(row, box);
}

Relaxation::Relaxation(const Formulation& formulation, const Options& options, Run& run)
    : formulation_(formulation),
      options_(options),
      run_(run),
      debug_solution_(formulation),
      lp_(formulation.box, Chosen<LpEngineChoice>(options.lp_engine) == LpEngineChoice::kClp, run,
          options.Uses(Technique::kInteriorStart) ? kShareOfGap * std::min(options.relative_gap, kWidestGap) : 0),
      fixed_rows_(static_cast<int>(formulation.rows.size())) {
  for (const LinearRow& row : formulation.rows) lp_.AddRow(SharedRow(SharedRow(), &row));
  RestoreObjective();
}

void Relaxation::SetBox(const Box& box) {
  for (int j = 0; j < box.size(); ++j) lp_.SetBounds(j, box[j]);
}

bool Relaxation::MakeEstimator(const Term& term, Side side, double result) {
  const Box& box = BoxFor(term, side);
  term.RangesOn(box, ranges_);
  estimator_.resize(at_.size() + 1);
  return term.shape->Estimate(side, ranges_, {at_, result}, estimator_) &&
         WriteEstimatorRow(side, term.result, term.arguments, estimator_, box, sum_, row_);
}

void Relaxation::AddEstimator(const Term& term, Side side, std::string recipe) {
  // A linear estimator rests on the ranges of its arguments, and on that of its result if that term was dropped.
  const auto untouched = [&](const Affine& a) { return lp_.Bounds()[a.column] == formulation_.box[a.column]; };
  const bool global =
      at_root_ || term.convex.Has(side) ||
      (row_.terms.size() == term.arguments.size() + 1 && std::ranges::all_of(term.arguments, untouched));
  Add({std::make_shared<const LinearRow>(row_), global}, "an estimator");
  cuts_.back().recipe = std::move(recipe);
}

void Relaxation::Add(Cut cut, const char* step) {
  if (step != nullptr && debug_solution_.IsWithin(lp_.Bounds())) debug_solution_.CheckRow(*cut.row, step);
  const auto of_root = cut.row.use_count() > 1 ? root_->places.find(cut.row.get()) : root_->places.end();
  cuts_.push_back({.global = cut.global, .root_place = of_root == root_->places.end() ? -1 : of_root->second});
  lp_.AddRow(std::move(cut.row));
}

void Relaxation::Seed(bool convex_sides_too) {
  // Most envelopes of so many terms stay slack, and would only make the first LP dear. A bounded term can wait for its
  // own to be violated.
  constexpr std::size_t kManyTerms = 1000;
  const auto can_wait = [this](const Term& term) {
    return formulation_.terms.size() > kManyTerms && lp_.Bounds()[term.result].IsBounded();
  };
  for (const Term& term : formulation_.terms) {
    for (const Side side : {kUnder, kOver}) {
      if (!term.separated.Has(side) || (!term.enforced.Has(side) && !term.convex.Has(side))) continue;
      if (term.convex.Has(side) ? !convex_sides_too : can_wait(term)) continue;
      term.RangesOn(lp_.Bounds(), ranges_);
      for (std::vector<double>& seed : term.shape->Seeds(side, ranges_, Chosen<TangentRule>(options_.tangent_rule))) {
        at_ = std::move(seed);
        const double value = term.shape->Value(at_);
        if (!MakeEstimator(term, side, value)) continue;
        if (cuts_.empty() || lp_.RowAt(lp_.Rows() - 1)->terms != row_.terms)
          AddEstimator(term, side, WriteRecipe(term, side, value));
      }
    }
  }
}

int Relaxation::SeparateTerm(const Term& term, std::span<const double> x, double tolerance) {
  term.ArgumentsAt(x, lp_.Bounds(), at_);
  const double result = lp_.Bounds()[term.result].Clamp(x[term.result]), value = term.shape->Value(at_);
  const double needed = tolerance * std::max(kLeastTermSize, std::abs(result));
  int added = 0;
  for (const Side side : {kUnder, kOver}) {
    // The chord between two integers lies beyond the function, so it may cut off a point that satisfies the term.
    const bool fractional = term.function != nullptr && formulation_.integer[term.arguments[0].column] != 0;
    if (!term.separated.Has(side) || (!fractional && side * (value - result) <= needed)) continue;
    if (!MakeEstimator(term, side, result)) continue;
    double violation = -row_.range.hi, size = 0, on_result = 0;
    for (const LinearTerm& entry : row_.terms) {
      const double part = entry.coefficient * lp_.Bounds()[entry.variable].Clamp(x[entry.variable]);
      violation += part;
      size += std::abs(part);
      if (entry.variable == term.result) on_result = std::abs(entry.coefficient);
    }
    if (violation <= needed * on_result || violation <= kLeastViolation * size) continue;
    AddEstimator(term, side, WriteRecipe(term, side, result));
    ++added;
  }
  return added;
}

int Relaxation::Separate(std::span<const double> x, double tolerance) {
  ScopedCount count(run_[Engine::kEstimators]);
  int added = 0;
  for (const Term& term : formulation_.terms) added += SeparateTerm(term, x, tolerance);
  Run::Work() += 0.03 * static_cast<double>(formulation_.terms.size()) + 0.4 * added;
  count.Yield(added);
  return added;
}

template <typename Take>
void Relaxation::MakeTangents(std::span<const double> x, Take take) {
  for (const Term& term : formulation_.terms) {
    for (const Side side : {kUnder, kOver}) {
      if (!term.separated.Has(side) || !term.convex.Has(side)) continue;
      term.ArgumentsAt(x, formulation_.box, at_);
      if (MakeEstimator(term, side, x[term.result])) take(term, side);
    }
  }
}

std::vector<LinearRow> Relaxation::TangentsAt(std::span<const double> x) {
  std::vector<LinearRow> tangents;
  MakeTangents(x, [&](const Term& /*term*/, Side /*side*/) { tangents.push_back(row_); });
  return tangents;
}

std::vector<LinearRow> Relaxation::EstimatorsAt(std::span<const double> x) {
  std::vector<LinearRow> estimators = TangentsAt(x);
  for (const Term& term : formulation_.terms) {
    for (const Side side : {kUnder, kOver}) {
      if (!term.enforced.Has(side) || term.convex.Any()) continue;
      term.ArgumentsAt(x, lp_.Bounds(), at_);
      if (MakeEstimator(term, side, x[term.result])) estimators.push_back(row_);
    }
  }
  return estimators;
}

void Relaxation::AddTangents(std::span<const double> point) {
  const std::vector<double> x = formulation_.Lift(point);
  MakeTangents(x,
               [&](const Term& term, Side side) { AddEstimator(term, side, WriteRecipe(term, side, x[term.result])); });
}

void Relaxation::RemoveFlagged() {
  lp_.RemoveRows(flags_);
  std::size_t kept = 0;
  for (std::size_t k = 0; k < cuts_.size(); ++k) {
    if (flags_[fixed_rows_ + k] == 0) std::swap(cuts_[kept++], cuts_[k]);
  }
  cuts_.resize(kept);
}

void Relaxation::DropIdleCuts(int patience) {
  lp_.GetBasis(basis_);
  flags_.assign(lp_.Rows(), 0);
  int flagged = 0;
  for (int i = fixed_rows_; i < lp_.Rows(); ++i) {
    int& idle = cuts_[i - fixed_rows_].idle;
    idle = basis_[lp_.Columns() + i] == Position::kBasic ? idle + 1 : 0;
    flagged += flags_[i] = idle > patience ? 1 : 0;
  }
  // Removing rows renumbers the rest, which a few of them are not worth.
  if (patience == 0 || 20 * flagged > lp_.Rows()) RemoveFlagged();
}

void Relaxation::DropCuts(const std::unordered_set<SharedRow>& unwanted) {
  flags_.assign(lp_.Rows(), 0);
  for (int i = fixed_rows_; i < lp_.Rows(); ++i) flags_[i] = unwanted.contains(lp_.RowAt(i)) ? 1 : 0;
  RemoveFlagged();
}

void Relaxation::Restore() {
  lp_.Restore();
  cuts_.resize(lp_.Rows() - fixed_rows_);
}

void Relaxation::KeepFirstRows(int count) {
  lp_.KeepFirstRows(count);
  cuts_.resize(count - fixed_rows_);
}

}  // namespace minlp
