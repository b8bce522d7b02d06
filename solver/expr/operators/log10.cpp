#include <numbers>

#include "solver/expr/function.h"

namespace minlp {
namespace {

class Log10 final : public Function {
 public:
  std::string_view Name() const override { return "log10"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return std::log10(x); }
  Jet Derivatives(double x, double /*p*/) const override {
    return {std::log10(x), std::numbers::log10e / x, -std::numbers::log10e / (x * x)};
  }
  Interval Domain(double /*p*/) const override { return {0, kInfinity}; }
  std::optional<double> Inverse(double y, Interval /*piece*/, double /*p*/) const override { return std::pow(10, y); }
};

}  // namespace

const Function& Log10Function() {
  static const Log10 function;
  return function;
}

}  // namespace minlp
