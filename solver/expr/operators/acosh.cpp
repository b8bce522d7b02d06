#include "solver/expr/function.h"

namespace minlp {
namespace {

class Acosh final : public Function {
 public:
  std::string_view Name() const override { return "acosh"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return std::acosh(x); }
  Jet Derivatives(double x, double /*p*/) const override {
    const double slope = 1 / std::sqrt((x - 1) * (x + 1));
    return {std::acosh(x), slope, -x * slope * slope * slope};
  }
  Interval Domain(double /*p*/) const override { return {1, kInfinity}; }
  std::optional<double> Inverse(double y, Interval /*piece*/, double /*p*/) const override { return std::cosh(y); }
};

}  // namespace

const Function& AcoshFunction() {
  static const Acosh function;
  return function;
}

}  // namespace minlp
