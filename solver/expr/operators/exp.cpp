#include "solver/expr/function.h"

namespace minlp {
namespace {

class Exp final : public Function {
 public:
  std::string_view Name() const override { return "exp"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return std::exp(x); }
  Jet Derivatives(double x, double /*p*/) const override {
    const double e = std::exp(x);
    return {e, e, e};
  }
  std::optional<double> Inverse(double y, Interval /*piece*/, double /*p*/) const override { return std::log(y); }
};

}  // namespace

const Function& ExpFunction() {
  static const Exp function;
  return function;
}

}  // namespace minlp
