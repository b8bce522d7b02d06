#include "solver/expr/operators/step.h"

namespace minlp {
namespace {

class Ceil final : public Step {
 public:
  std::string_view Name() const override { return "ceil"; }
  double Value(double x, double /*p*/) const override { return std::ceil(x); }
  Interval Lead() const override { return {-1, 0}; }
};

}  // namespace

const Function& CeilFunction() {
  static const Ceil function;
  return function;
}

}  // namespace minlp
