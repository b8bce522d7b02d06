#include "solver/expr/function.h"

namespace minlp {
namespace {

/// sign(x) * |x|^p
class Signpower final : public Function {
 public:
  std::string_view Name() const override { return "signpower"; }
  bool HasParameter() const override { return true; }
  double Value(double x, double p) const override {
    return x == 0 && p == 0 ? 0 : std::copysign(std::pow(std::abs(x), p), x);
  }
  Jet Derivatives(double x, double p) const override {
    if (p == 0 || p == 1) return {Value(x, p), p, 0};
    const double size = std::abs(x);
    return {Value(x, p), p * std::pow(size, p - 1), p * (p - 1) * std::copysign(std::pow(size, p - 2), x)};
  }
  double NextBreak(double x, double /*p*/) const override { return x < 0 ? 0 : kInfinity; }
  double Limit(double x, int direction, double p) const override {
    return std::copysign(std::pow(std::abs(x), p), x == 0 ? direction : x);
  }
  std::optional<double> Inverse(double y, Interval piece, double p) const override {
    const double root = std::pow(std::abs(y), 1 / p);
    return piece.lo < 0 ? -root : root;
  }
  bool IsSmooth(double p) const override { return p >= 1; }

  // With the exponent 0 this is the sign, whose value at 0 is neither limit.
  Interval Image(Interval x, double p) const override {
    return p == 0 && !x.IsEmpty() ? Interval{Value(x.lo, p), Value(x.hi, p)} : Function::Image(x, p);
  }
  Interval Preimage(Interval y, Interval x, double p) const override {
    return p == 0 ? x : Function::Preimage(y, x, p);
  }
  Curvature CurvatureOn(Interval x, double p) const override {
    return p == 0 ? Curvature{} : Function::CurvatureOn(x, p);
  }
  std::optional<Line> Estimator(Side side, Interval x, double at, double p) const override {
    return p == 0 ? std::nullopt : Function::Estimator(side, x, at, p);
  }
};

}  // namespace

const Function& SignpowerFunction() {
  static const Signpower function;
  return function;
}

}  // namespace minlp
