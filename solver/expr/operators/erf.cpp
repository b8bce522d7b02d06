#include <numbers>

#include "solver/expr/function.h"

namespace minlp {
namespace {

class Erf final : public Function {
 public:
  std::string_view Name() const override { return "erf"; }
  double Value(double x, double /*p*/) const override { return std::erf(x); }
  Jet Derivatives(double x, double /*p*/) const override {
    const double slope = 2 * std::numbers::inv_sqrtpi * std::exp(-x * x);
    return {std::erf(x), slope, -2 * x * slope};
  }
  double NextBreak(double x, double /*p*/) const override { return x < 0 ? 0 : kInfinity; }
};

}  // namespace

const Function& ErfFunction() {
  static const Erf function;
  return function;
}

}  // namespace minlp
