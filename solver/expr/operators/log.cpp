#include "solver/expr/function.h"

namespace minlp {
namespace {

class Log final : public Function {
 public:
  std::string_view Name() const override { return "log"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return std::log(x); }
  Jet Derivatives(double x, double /*p*/) const override { return {std::log(x), 1 / x, -1 / (x * x)}; }
  Interval Domain(double /*p*/) const override { return {0, kInfinity}; }
  std::optional<double> Inverse(double y, Interval /*piece*/, double /*p*/) const override { return std::exp(y); }
};

}  // namespace

const Function& LogFunction() {
  static const Log function;
  return function;
}

}  // namespace minlp
