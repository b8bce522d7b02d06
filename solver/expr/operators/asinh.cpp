#include "solver/expr/function.h"

namespace minlp {
namespace {

class Asinh final : public Function {
 public:
  std::string_view Name() const override { return "asinh"; }
  double Value(double x, double /*p*/) const override { return std::asinh(x); }
  Jet Derivatives(double x, double /*p*/) const override {
    const double slope = 1 / std::hypot(1, x);
    return {std::asinh(x), slope, -x * slope * slope * slope};
  }
  double NextBreak(double x, double /*p*/) const override { return x < 0 ? 0 : kInfinity; }
  std::optional<double> Inverse(double y, Interval /*piece*/, double /*p*/) const override { return std::sinh(y); }
};

}  // namespace

const Function& AsinhFunction() {
  static const Asinh function;
  return function;
}

}  // namespace minlp
