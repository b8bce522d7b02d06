#include "solver/expr/function.h"

namespace minlp {
namespace {

class Asin final : public Function {
 public:
  std::string_view Name() const override { return "asin"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return std::asin(x); }
  Jet Derivatives(double x, double /*p*/) const override {
    const double slope = 1 / std::sqrt((1 - x) * (1 + x));
    return {std::asin(x), slope, x * slope * slope * slope};
  }
  Interval Domain(double /*p*/) const override { return {-1, 1}; }
  double NextBreak(double x, double /*p*/) const override { return x < 0 ? 0 : kInfinity; }
  std::optional<double> Inverse(double y, Interval /*piece*/, double /*p*/) const override { return std::sin(y); }
};

}  // namespace

const Function& AsinFunction() {
  static const Asin function;
  return function;
}

}  // namespace minlp
