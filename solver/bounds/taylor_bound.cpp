#include "solver/bounds/taylor_bound.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "solver/primal/completer.h"
#include "solver/proof/missing_bounds.h"

namespace minlp {
namespace {

constexpr int kMostVariables = 8;
constexpr std::size_t kMostOpenBoxes = 500000;
/// A round takes this much work, and this share of all earlier rounds'.
constexpr double kLeastRound = 2e4, kGrowthOfRound = 0.1;
/// A box is sifted in one part for this much work of its expansion, within these limits.
constexpr double kWorkForPart = 15, kLeastParts = 8, kMostParts = 400;
/// The next expansion is on at most this share of a box, since a smaller step would change the remainder too little.
constexpr double kShareOfChild = 0.3;
/// A range is not split below this share of its magnitude, or below the other width.
constexpr double kLeastRelativeWidth = 1e-11, kLeastWidth = 1e-100;
constexpr double kShareOfLocalSolves = 0.15;
/// A part that passes a split by less than this share of the range is not cut, which would leave a sliver.
constexpr double kSliver = 1e-3;
/// Taylor models get a rate of 1 for this many nonlinear terms on each variable, within these limits.
constexpr double kTermsOfVariable = 10, kLeastRate = 0.3, kMostRate = 4;
/// The higher that rate, the sooner they start and the longer they last.
constexpr double kRamp = 2e5, kPatience = 1.5e5;

bool CanSplit(Interval range) { return range.Width() > std::max(kLeastRelativeWidth * range.Magnitude(), kLeastWidth); }

/// Encloses the points of `range` that belong to the cube's `part`.
Interval FromCube(Interval range, Interval part) {
  const Rounded frame = taylor::AnyOf(range);
  const auto at = [&](double t) { return Exact(frame.value) + Exact(frame.error) * Exact(t); };
  return {range.Clamp(at(part.lo).Low()), range.Clamp(at(part.hi).High())};
}

}  // namespace

std::unique_ptr<TaylorBound> TaylorBound::For(const Problem& problem, const CutoffRule& rule, Incumbent& incumbent) {
  if (problem.IsLinear() || !problem.sets.empty()) return nullptr;
  std::optional<ReducedSpace> space = ReducedSpace::Of(problem, kMostVariables);
  if (!space || space->variables.empty()) return nullptr;
  return std::make_unique<TaylorBound>(problem, rule, incumbent, *std::move(space));
}

TaylorBound::TaylorBound(const Problem& problem, const CutoffRule& rule, Incumbent& incumbent, ReducedSpace space)
    : problem_(problem), rule_(rule), incumbent_(incumbent), space_(std::move(space)), expander_(space_) {
  Part root{{}, -kInfinity};
  for (const int j : space_.variables) root.box.push_back(Widened(problem.box[j]));
  open_.push(std::move(root));
}

double TaylorBound::Bound() const { return open_.empty() ? closed_bound_ : std::min(closed_bound_, open_.top().bound); }

Rival::Advance TaylorBound::AdvanceOver(const Formulation& formulation) const {
  const double terms = static_cast<double>(formulation.terms.size()) / VariableCount();
  const double rate = std::clamp(terms / kTermsOfVariable, kLeastRate, kMostRate);
  return {rate, kRamp / rate, kPatience * rate};
}

bool TaylorBound::HasSettled() const { return open_.empty() || is_stuck_ || open_.size() > kMostOpenBoxes; }

double TaylorBound::Cost() const { return std::max(kLeastRound, expander_.Cost()) + kGrowthOfRound * work_; }

double TaylorBound::Improve(Standing standing, Run& run) {
  const double deadline = Run::Work() + Cost();
  while (!HasSettled() && Run::Work() < deadline && !run.ShouldStop()) {
    const double cutoff = std::min(standing.cutoff, rule_.CutoffFor(incumbent_.Value()));
    if (open_.top().bound >= cutoff) {
      closed_bound_ = Bound();
      open_ = {};
      break;
    }
    const Part node = open_.top();
    const double before = Run::Work();
    open_.pop();
    Search(node, cutoff, run);
    work_ += Run::Work() - before;
  }
  return Bound();
}

void TaylorBound::Search(const Part& node, double cutoff, Run& run) {
  std::optional<BoxExpander::Expansion> expansion = expander_.Expand(node.box);
  if (!expansion) return;
  const double most_parts = std::clamp(expander_.Cost() / kWorkForPart, kLeastParts, kMostParts);
  taylor::Sifted sifted = Sift(std::move(expansion->surrogate), cutoff, static_cast<int>(most_parts));
  closed_bound_ = std::min(closed_bound_, sifted.closed_bound);
  if (sifted.estimate < cutoff) {
    for (int j = 0; j < node.box.size(); ++j)
      sifted.candidate[j] = FromCube(node.box[j], Interval::Point(sifted.candidate[j])).Center();
    TryPoint(std::move(sifted.candidate), cutoff, run);
  }
  for (Part& part : sifted.parts) {
    part.bound = std::max(part.bound, node.bound);
    for (int j = 0; j < part.box.size(); ++j) {
      part.box[j] = FromCube(node.box[j], part.box[j]);
      if (IsIntegral(j)) part.box[j] = {std::ceil(part.box[j].lo), std::floor(part.box[j].hi)};
    }
  }
  Queue(std::move(sifted.parts), node.box, expansion->gains);
}

void TaylorBound::TryPoint(std::vector<double> point, double cutoff, Run& run) {
  const OutsideProof outside_proof;
  for (int j = 0; j < point.size(); ++j) point[j] = IsIntegral(j) ? std::round(point[j]) : point[j];
  const std::vector<double> x = space_.Lift(point);
  if (!std::ranges::all_of(x, [](double value) { return std::isfinite(value); })) return;
  if (const std::optional<double> value = incumbent_.Offer(x); value && *value >= cutoff) return;
  if (work_of_local_solves_ > kShareOfLocalSolves * work_) return;
  const double before = Run::Work();
  Completer(problem_, run, [this](std::span<const double> end) {
    return end.empty() ? std::nullopt : incumbent_.Offer(end);
  }).Complete(x);
  work_of_local_solves_ += Run::Work() - before;
}

void TaylorBound::Queue(std::vector<Part> parts, const Box& box, const taylor::Vector& gains) {
  std::erase_if(parts, [](const Part& part) { return std::ranges::any_of(part.box, &Interval::IsEmpty); });
  if (parts.empty()) return;
  Part hull = parts[0];
  for (const Part& part : parts) {
    hull.bound = std::min(hull.bound, part.bound);
    for (int j = 0; j < box.size(); ++j) hull.box[j] = Hull(hull.box[j], part.box[j]);
  }
  double share = 1, best_gain = -1;
  int best = -1;
  for (int j = 0; j < box.size(); ++j) {
    if (!CanSplit(box[j])) continue;
    const double own_share = hull.box[j].Width() / box[j].Width(), gain = gains[j] * own_share * own_share;
    share *= own_share;
    if (CanSplit(hull.box[j]) && gain > best_gain) std::tie(best, best_gain) = std::pair(j, gain);
  }
  if (share <= kShareOfChild || best < 0) {
    is_stuck_ |= std::ranges::none_of(box, CanSplit);
    open_.push(std::move(hull));
    return;
  }
  const Interval range = hull.box[best];
  const double end_of_lower = IsIntegral(best) ? std::floor(range.Center()) : range.Center();
  const double start_of_upper = end_of_lower + (IsIntegral(best) ? 1 : 0);
  const double sliver = IsIntegral(best) ? 0 : kSliver * range.Width();
  std::vector<Part> lower, upper;
  for (const Part& part : parts) {
    const bool is_above = part.box[best].hi > end_of_lower + sliver;
    const bool is_below = !is_above || part.box[best].lo < start_of_upper - sliver;
    if (is_below) lower.push_back(part);
    if (is_above) upper.push_back(part);
    if (is_below && is_above) lower.back().box[best].hi = end_of_lower;
    if (is_below && is_above) upper.back().box[best].lo = start_of_upper;
  }
  Queue(std::move(lower), box, gains);
  Queue(std::move(upper), box, gains);
}

}  // namespace minlp
