#include "solver/expr/function.h"

namespace minlp {
namespace {

class Atanh final : public Function {
 public:
  std::string_view Name() const override { return "atanh"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return std::atanh(x); }
  Jet Derivatives(double x, double /*p*/) const override {
    const double slope = 1 / ((1 - x) * (1 + x));
    return {std::atanh(x), slope, 2 * x * slope * slope};
  }
  Interval Domain(double /*p*/) const override { return {-1, 1}; }
  double NextBreak(double x, double /*p*/) const override { return x < 0 ? 0 : kInfinity; }
  std::optional<double> Inverse(double y, Interval /*piece*/, double /*p*/) const override { return std::tanh(y); }
};

}  // namespace

const Function& AtanhFunction() {
  static const Atanh function;
  return function;
}

}  // namespace minlp
