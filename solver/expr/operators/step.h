#pragma once

#include "solver/expr/function.h"

namespace minlp {

/// A rounding to whole numbers.
class Step : public Function {
 public:
  /// Encloses x - f(x).
  virtual Interval Lead() const = 0;

  Jet Derivatives(double x, double p) const override { return {Value(x, p), 0, 0}; }
  bool IsSmooth(double /*p*/) const override { return false; }
  bool IsIntegerValued(bool /*integer_argument*/, double /*p*/) const override { return true; }
  Interval Image(Interval x, double p) const override {
    // A jump would turn a rounding error in an end into a whole step, so an end that just misses one counts as on it.
    constexpr double kReach = 1e-8;
    return x.IsEmpty() ? x : Interval{Value(x.lo + kReach * Lead().lo, p), Value(x.hi + kReach * Lead().hi, p)};
  }
  Interval Preimage(Interval y, Interval x, double /*p*/) const override {
    const Interval whole{std::ceil(y.lo), std::floor(y.hi)};
    return whole.IsEmpty() ? whole : Intersect(x, {whole.lo + Lead().lo, whole.hi + Lead().hi});
  }
  Curvature CurvatureOn(Interval x, double p) const override {
    const bool flat = Image(x, p).IsPoint();
    return {flat, flat};
  }
  Monotonicity MonotonicityOn(Interval /*x*/, double /*p*/) const override { return {.rising = true}; }
  std::optional<Line> Estimator(Side side, Interval /*x*/, double /*at*/, double /*p*/) const override {
    return Line{1, side == kUnder ? -Lead().hi : -Lead().lo};
  }
};

}  // namespace minlp
