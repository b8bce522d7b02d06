#include "solver/expr/function.h"

namespace minlp {
namespace {

class Tanh final : public Function {
 public:
  std::string_view Name() const override { return "tanh"; }
  double Value(double x, double /*p*/) const override { return std::tanh(x); }
  Jet Derivatives(double x, double /*p*/) const override {
    const double t = std::tanh(x), slope = 1 / (std::cosh(x) * std::cosh(x));
    return {t, slope, -2 * t * slope};
  }
  double NextBreak(double x, double /*p*/) const override { return x < 0 ? 0 : kInfinity; }
  std::optional<double> Inverse(double y, Interval /*piece*/, double /*p*/) const override { return std::atanh(y); }
};

}  // namespace

const Function& TanhFunction() {
  static const Tanh function;
  return function;
}

}  // namespace minlp
