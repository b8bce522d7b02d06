#pragma once

#include "solver/model/linear_row.h"

namespace minlp {

/// A row or a bound that is missed by less than this share is not held to be infeasible.
inline constexpr double kInfeasibilityMargin = 2e-7;
inline constexpr double kIntegerTolerance = 1e-6;

inline bool IsWhole(double x) { return std::abs(x - std::rint(x)) <= kIntegerTolerance; }

inline Interval RoundInward(Interval x) {
  return {std::ceil(x.lo - kIntegerTolerance), std::floor(x.hi + kIntegerTolerance)};
}

/// The intersection. If the two only just miss, the end of `old` that is nearest.
inline Interval Meet(Interval old, Interval found) {
  const Interval both = Intersect(old, found);
  if (!both.IsEmpty() || found.IsEmpty()) return both;
  const double end = found.lo > old.hi ? old.hi : old.lo;
  return both.lo - both.hi <= kInfeasibilityMargin * std::max(1.0, std::abs(end)) ? Interval::Point(end) : both;
}

/// Calls tighten(column, bounds) for what `sign` * terms <= `limit` implies on `box`. False if the row cannot hold, or
/// a call returns false.
template <typename Tighten>
bool PropagateSide(std::span<const LinearTerm> terms, double sign, double limit, const Box& box, Tighten tighten) {
  double least = 0, size = std::abs(limit), widest = 0;
  int unbounded = 0;
  for (const LinearTerm& term : terms) {
    const double a = sign * term.coefficient;
    const Interval x = box[term.variable];
    const double part = a * (a > 0 ? x.lo : x.hi);
    if (std::isfinite(part)) {
      least += part;
      size += std::abs(part);
    } else if (++unbounded > 1) {
      return true;
    }
    widest = std::max(widest, std::abs(a) * x.Width());
  }
  const double slack = limit - least, error = 1e-13 * size;
  if (unbounded == 0 && slack >= widest) return true;
  if (unbounded == 0 && slack < -kInfeasibilityMargin * std::max(1.0, std::abs(limit)) - error) return false;
  if (!std::isfinite(size)) return true;
  for (const LinearTerm& term : terms) {
    const double a = sign * term.coefficient;
    const Interval x = box[term.variable];
    const double from = a > 0 ? x.lo : x.hi;
    if (unbounded == 1 ? std::isfinite(a * from) : std::abs(a) * x.Width() <= slack) continue;
    double bound = from;
    if (unbounded == 1 || slack > error) {
      // Rounding is charged outward, but a bound within it of a whole number is that number, and so keeps its sign.
      bound = (unbounded == 1 ? 0 : from) + slack / a;
      const double whole = std::rint(bound);
      bound = std::abs(bound - whole) <= std::min(1e-11, error / std::abs(a)) ? whole : bound + error / a;
    } else if (error > 1e-9 * std::abs(a)) {
      bound += 2 * error / a;
    }
    if (!tighten(term.variable, a > 0 ? Interval{-kInfinity, bound} : Interval{bound, kInfinity})) return false;
  }
  return true;
}

template <typename Tighten>
bool PropagateRow(std::span<const LinearTerm> terms, Interval range, const Box& box, Tighten tighten) {
  return (range.hi == kInfinity || PropagateSide(terms, 1, range.hi, box, tighten)) &&
         (range.lo == -kInfinity || PropagateSide(terms, -1, -range.lo, box, tighten));
}

/// Whether going from `old` to `narrow` gains at least `share` of the range. Small steps are refused, since two rows
/// can hand them back and forth for ever.
inline bool IsWorthwhile(Interval old, Interval narrow, double share) {
  if (narrow.IsPoint()) return !old.IsPoint();
  const auto gains = [&](double from, double to) {
    if (std::isinf(from)) return std::abs(to) < 1e100;
    if (to == from) return false;
    if (from < 0 && to >= 0) return true;
    return to - from > share * std::min(old.Width(), std::max(1.0, std::abs(from))) &&
           to - from > 1e-9 * std::abs(from) && old.Width() > 1e-9 && to < 1e100;
  };
  return gains(old.lo, narrow.lo) || gains(-old.hi, -narrow.hi);
}

}  // namespace minlp
