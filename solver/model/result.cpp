#include "solver/model/result.h"

#include <algorithm>
#include <cmath>

namespace minlp {

double RelativeGap(double objective, double bound) {
  return objective == bound ? 0 : std::abs(objective - bound) / std::max(std::abs(objective), std::abs(bound));
}

}  // namespace minlp
