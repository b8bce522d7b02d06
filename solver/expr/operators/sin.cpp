#include "solver/expr/operators/periodic.h"

namespace minlp {
namespace {

class Sin final : public Periodic {
 public:
  std::string_view Name() const override { return "sin"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return std::sin(x); }
  Jet Derivatives(double x, double /*p*/) const override { return {std::sin(x), std::cos(x), -std::sin(x)}; }
  Interval Range(double /*p*/) const override { return {-1, 1}; }
};

}  // namespace

const Function& SinFunction() {
  static const Sin function;
  return function;
}

}  // namespace minlp
