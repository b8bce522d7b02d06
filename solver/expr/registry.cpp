#include "solver/expr/function.h"

namespace minlp {

#define MINLP_OPERATOR(name) const Function& name##Function();
#include "solver/expr/operators/list.inc"
#undef MINLP_OPERATOR

std::span<const Function* const> Functions() {
  static const std::vector<const Function*> functions{
#define MINLP_OPERATOR(name) &name##Function(),
#include "solver/expr/operators/list.inc"
#undef MINLP_OPERATOR
  };
  return functions;
}

const Function* FindFunction(std::string_view name) {
  const auto found = std::ranges::find(Functions(), name, &Function::Name);
  return found == Functions().end() ? nullptr : *found;
}

}  // namespace minlp
