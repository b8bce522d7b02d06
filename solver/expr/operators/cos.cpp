#include "solver/expr/operators/periodic.h"

namespace minlp {
namespace {

class Cos final : public Periodic {
 public:
  std::string_view Name() const override { return "cos"; }
  bool HasMonotoneBend() const override { return true; }
  double Value(double x, double /*p*/) const override { return std::cos(x); }
  Jet Derivatives(double x, double /*p*/) const override { return {std::cos(x), -std::sin(x), -std::cos(x)}; }
  Interval Range(double /*p*/) const override { return {-1, 1}; }
};

}  // namespace

const Function& CosFunction() {
  static const Cos function;
  return function;
}

}  // namespace minlp
