#include "solver/expr/function.h"

namespace minlp {
namespace {

class Sinh final : public Function {
 public:
  std::string_view Name() const override { return "sinh"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return std::sinh(x); }
  Jet Derivatives(double x, double /*p*/) const override { return {std::sinh(x), std::cosh(x), std::sinh(x)}; }
  double NextBreak(double x, double /*p*/) const override { return x < 0 ? 0 : kInfinity; }
  std::optional<double> Inverse(double y, Interval /*piece*/, double /*p*/) const override { return std::asinh(y); }
};

}  // namespace

const Function& SinhFunction() {
  static const Sinh function;
  return function;
}

}  // namespace minlp
