#pragma once

#include <numbers>

#include "solver/expr/function.h"

namespace minlp {

/// A trigonometric function, whose shape changes at each multiple of a quarter turn.
class Periodic : public Function {
 public:
  double NextBreak(double x, double /*p*/) const override {
    constexpr double kQuarter = std::numbers::pi / 2;
    // Far out, rounding blurs the breaks. Making no progress has the interval treated as too wide to visit.
    if (std::abs(x) > 1e7) return x;
    const double turns = std::floor(x / kQuarter);
    for (int ahead = 0;; ++ahead) {
      if ((turns + ahead) * kQuarter > x) return (turns + ahead) * kQuarter;
    }
  }
};

}  // namespace minlp
