#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace minlp {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// A closed set of reals. Arithmetic rounds outward, so a result always encloses the exact one.
struct Interval {
  double lo = -kInfinity;
  double hi = kInfinity;

  static constexpr Interval Empty() { return {kInfinity, -kInfinity}; }
  static constexpr Interval Point(double x) { return {x, x}; }

  bool IsEmpty() const { return lo > hi; }
  bool IsPoint() const { return lo == hi; }
  bool IsBounded() const { return lo > -kInfinity && hi < kInfinity; }
  bool Contains(double x) const { return lo <= x && x <= hi; }
  bool Contains(Interval other) const { return lo <= other.lo && other.hi <= hi; }
  double Width() const { return hi - lo; }
  double Magnitude() const { return std::max(std::abs(lo), std::abs(hi)); }
  double Clamp(double x) const { return std::min(std::max(x, lo), hi); }
  /// The midpoint, or a finite point inside if an end is infinite.
  double Center() const { return IsBounded() ? 0.5 * lo + 0.5 * hi : Clamp(0); }
  bool operator==(const Interval&) const = default;
};

/// A few units in the last place, which also covers the error of the C library's functions. Zero stays exact.
inline double RoundDown(double x) { return x * (x > 0 ? 1 - 1e-15 : 1 + 1e-15); }
inline double RoundUp(double x) { return x * (x > 0 ? 1 + 1e-15 : 1 - 1e-15); }

inline Interval Outward(double lo, double hi) {
  // An overflow stands for a large finite number, so it must not empty the interval.
  constexpr double kLargest = std::numeric_limits<double>::max();
  return {std::min(RoundDown(lo), kLargest), std::max(RoundUp(hi), -kLargest)};
}

inline Interval Intersect(Interval a, Interval b) { return {std::max(a.lo, b.lo), std::min(a.hi, b.hi)}; }

inline Interval Hull(Interval a, Interval b) {
  if (a.IsEmpty()) return b;
  if (b.IsEmpty()) return a;
  return {std::min(a.lo, b.lo), std::max(a.hi, b.hi)};
}

/// The product of two interval ends, for which zero times infinity is zero.
inline double TimesEnd(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

// The operators take intervals that are not empty.
inline Interval operator-(Interval a) { return {-a.hi, -a.lo}; }
inline Interval operator+(Interval a, Interval b) { return Outward(a.lo + b.lo, a.hi + b.hi); }
inline Interval operator-(Interval a, Interval b) { return a + -b; }

inline Interval operator*(double factor, Interval a) {
  const double p = TimesEnd(factor, a.lo), q = TimesEnd(factor, a.hi);
  return Outward(std::min(p, q), std::max(p, q));
}

inline Interval operator*(Interval a, Interval b) {
  const double p = TimesEnd(a.lo, b.lo), q = TimesEnd(a.lo, b.hi), r = TimesEnd(a.hi, b.lo), s = TimesEnd(a.hi, b.hi);
  return Outward(std::min(std::min(p, q), std::min(r, s)), std::max(std::max(p, q), std::max(r, s)));
}

/// Encloses the x in `within` for which x * y lies in `product` for some y in `factor`. Splits at the pole.
inline Interval SolveProduct(Interval product, Interval factor, Interval within) {
  if (product.Contains(0) && factor.Contains(0)) return within;
  Interval result = Interval::Empty();
  if (factor.hi > 0) {
    result = Intersect(within, product * Outward(1 / factor.hi, factor.lo > 0 ? 1 / factor.lo : kInfinity));
  }
  if (factor.lo < 0) {
    const Interval inverse = Outward(factor.hi < 0 ? 1 / factor.hi : -kInfinity, 1 / factor.lo);
    result = Hull(result, Intersect(within, product * inverse));
  }
  return result;
}

}  // namespace minlp
