#include "solver/expr/function.h"

namespace minlp {
namespace {

class Acos final : public Function {
 public:
  std::string_view Name() const override { return "acos"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return std::acos(x); }
  Jet Derivatives(double x, double /*p*/) const override {
    const double slope = -1 / std::sqrt((1 - x) * (1 + x));
    return {std::acos(x), slope, x * slope * slope * slope};
  }
  Interval Domain(double /*p*/) const override { return {-1, 1}; }
  double NextBreak(double x, double /*p*/) const override { return x < 0 ? 0 : kInfinity; }
};

}  // namespace

const Function& AcosFunction() {
  static const Acos function;
  return function;
}

}  // namespace minlp
