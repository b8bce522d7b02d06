#include "solver/expr/operators/step.h"

namespace minlp {
namespace {

class Floor final : public Step {
 public:
  std::string_view Name() const override { return "floor"; }
  double Value(double x, double /*p*/) const override { return std::floor(x); }
  Interval Lead() const override { return {0, 1}; }
};

}  // namespace

const Function& FloorFunction() {
  static const Floor function;
  return function;
}

}  // namespace minlp
