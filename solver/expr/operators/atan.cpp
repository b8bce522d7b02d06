#include "solver/expr/function.h"

namespace minlp {
namespace {

class Atan final : public Function {
 public:
  std::string_view Name() const override { return "atan"; }
  double Value(double x, double /*p*/) const override { return std::atan(x); }
  Jet Derivatives(double x, double /*p*/) const override {
    const double slope = 1 / (1 + x * x);
    return {std::atan(x), slope, -2 * x * slope * slope};
  }
  double NextBreak(double x, double /*p*/) const override { return x < 0 ? 0 : kInfinity; }
};

}  // namespace

const Function& AtanFunction() {
  static const Atan function;
  return function;
}

}  // namespace minlp
