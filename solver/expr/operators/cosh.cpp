#include "solver/expr/function.h"

namespace minlp {
namespace {

class Cosh final : public Function {
 public:
  std::string_view Name() const override { return "cosh"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return std::cosh(x); }
  Jet Derivatives(double x, double /*p*/) const override { return {std::cosh(x), std::sinh(x), std::cosh(x)}; }
  double NextBreak(double x, double /*p*/) const override { return x < 0 ? 0 : kInfinity; }
  std::optional<double> Inverse(double y, Interval piece, double /*p*/) const override {
    return piece.lo < 0 ? -std::acosh(y) : std::acosh(y);
  }
};

}  // namespace

const Function& CoshFunction() {
  static const Cosh function;
  return function;
}

}  // namespace minlp
