#include "solver/expr/operators/periodic.h"

namespace minlp {
namespace {

class Tan final : public Periodic {
 public:
  std::string_view Name() const override { return "tan"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return std::tan(x); }
  Jet Derivatives(double x, double /*p*/) const override {
    const double t = std::tan(x);
    return {t, 1 + t * t, 2 * t * (1 + t * t)};
  }
  // No double is exactly a pole, so one within rounding of it counts as the pole.
  double Limit(double x, int direction, double /*p*/) const override {
    return std::abs(std::cos(x)) < 1e-14 * std::abs(x) ? -direction * kInfinity : std::tan(x);
  }
};

}  // namespace

const Function& TanFunction() {
  static const Tan function;
  return function;
}

}  // namespace minlp
