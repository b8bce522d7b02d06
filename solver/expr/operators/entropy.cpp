#include <numbers>

#include "solver/expr/function.h"

namespace minlp {
namespace {

/// -x log x, and 0 at 0.
class Entropy final : public Function {
 public:
  std::string_view Name() const override { return "entropy"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return x == 0 ? 0 : -x * std::log(x); }
  Jet Derivatives(double x, double p) const override { return {Value(x, p), -std::log(x) - 1, -1 / x}; }
  Interval Domain(double /*p*/) const override { return {0, kInfinity}; }
  double NextBreak(double x, double /*p*/) const override {
    constexpr double kPeak = 1 / std::numbers::e;
    return x < kPeak ? kPeak : kInfinity;
  }
};

}  // namespace

const Function& EntropyFunction() {
  static const Entropy function;
  return function;
}

}  // namespace minlp
