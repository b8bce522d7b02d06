#include "tests/solver/support/examples.h"

namespace minlp::testing {
namespace {

std::vector<Expr> Several(Builder& b, int count, VariableType type, double lower, double upper) {
  std::vector<Expr> x;
  x.reserve(count);
  for (int k = 0; k < count; ++k) x.push_back(b.Variable(type, lower, upper));
  return x;
}

Expr RandomSum(Dice& dice, const std::vector<Expr>& x, int least, int most) {
  Expr sum = 0;
  for (const Expr& term : x) sum = sum + dice.Whole(least, most) * term;
  return sum;
}

}  // namespace

Model Workshop() {
  Builder b;
  const Expr x1 = b.Real(0, 4), x2 = b.Real(0, 4), y1 = b.Binary(), y2 = b.Binary(), y3 = b.Binary();
  b.AtMost(Square(x1 - 2), x2);
  b.AtMost(2 * y1, x1);
  b.AtMost(x1 - x2, 4 * (1 - y2));
  b.AtMost(1 - y1, x1);
  b.AtMost(y2, x2);
  b.AtMost(3 * y3, x1 + x2);
  b.AtMost(1, y1 + y2 + y3);
  return b.Minimize(Square(x1) + Square(x2) + y1 + 1.5 * y2 + 0.5 * y3);
}

Model Knapsack(unsigned seed, int items) {
  Dice dice(seed);
  Builder b;
  const std::vector<Expr> x = Several(b, items, VariableType::kBinary, 0, 1);
  for (int row = 0; row < 2; ++row) b.AtMost(RandomSum(dice, x, 5, 30), 8 * items);
  return b.Maximize(RandomSum(dice, x, 10, 40));
}

Model FixedCharge(unsigned seed) {
  Dice dice(seed);
  Builder b;
  Expr cost = 0, supply = 0;
  for (int k = 0; k < 4; ++k) {
    const int capacity = 2 * dice.Whole(2, 5);
    const Expr x = b.Real(0, capacity), on = b.Binary();
    b.AtMost(x, capacity * on);
    cost = cost + dice.Whole(8, 20) * on + dice.Real(0.05, 0.5) * Square(x);
    supply = supply + x;
  }
  b.AtMost(dice.Whole(5, 12), supply);
  return b.Minimize(cost);
}

Model Packing(unsigned seed) {
  Dice dice(seed);
  Builder b;
  const std::vector<Expr> x = Several(b, 8, VariableType::kBinary, 0, 1);
  for (int i = 0; i < 8; ++i) {
    for (int j = 0; j < i; ++j) {
      if (dice.Whole(0, 2) > 0) b.AtMost(x[i] + x[j], 1);
    }
  }
  return b.Maximize(RandomSum(dice, x, 5, 9));
}

Model BoxQuadratic(unsigned seed, bool on_simplex) {
  Dice dice(seed);
  Builder b;
  const std::vector<Expr> x = Several(b, 7, VariableType::kContinuous, 0, 1);
  Expr objective = RandomSum(dice, x, -9, 9);
  for (int i = 0; i < 7; ++i) {
    for (int j = 0; j <= i; ++j) objective = objective + 4 * dice.Weight() * (x[i] * x[j]);
  }
  if (on_simplex) b.Equal(RandomSum(dice, x, 1, 1), 2);
  return b.Minimize(objective);
}

Model TrimLoss(unsigned seed) {
  Dice dice(seed);
  Builder b;
  const std::vector<Expr> uses = Several(b, 2, VariableType::kInteger, 0, 6);
  const std::vector<Expr> first = Several(b, 2, VariableType::kInteger, 0, 3),
                          second = Several(b, 2, VariableType::kInteger, 0, 3);
  for (const std::vector<Expr>& pieces : {first, second})
    b.AtMost(dice.Whole(4, 8), uses[0] * pieces[0] + uses[1] * pieces[1]);
  const Expr cuts = RandomSum(dice, {first[0], first[1], second[0], second[1]}, 1, 3);
  return b.Minimize(cuts + RandomSum(dice, uses, 1, 3));
}

Model NearestInNorm(unsigned seed) {
  Dice dice(seed);
  Builder b;
  const std::vector<Expr> x = Several(b, 3, VariableType::kInteger, -3, 3);
  const Expr first = x[0] + x[1] - dice.Real(0, 2), second = x[1] - x[2] - dice.Real(0, 2),
             third = x[2] - dice.Real(0, 2);
  return b.Minimize(Pow(Square(first) + Square(second) + Square(third), 0.5));
}

Model Ball(unsigned seed) {
  Dice dice(seed);
  Builder b;
  const std::vector<Expr> x = Several(b, 3, VariableType::kInteger, -4, 4);
  b.AtMost(Square(x[0] + 0.5 * x[1]) + Square(x[1] - 0.3 * x[2]) + Call("exp", x[2] - 0.4 * x[0]), dice.Real(4, 9));
  return b.Maximize(RandomSum(dice, x, 1, 9));
}

Model Assignment(unsigned seed, int jobs, int machines, bool convex) {
  Dice dice(seed);
  Builder b;
  std::vector<Expr> loads(machines, 0);
  for (int job = 0; job < jobs; ++job) {
    const std::vector<Expr> on = Several(b, machines, VariableType::kBinary, 0, 1);
    b.Equal(RandomSum(dice, on, 1, 1), 1);
    const double size = dice.Real(1, 4);
    for (int m = 0; m < machines; ++m) loads[m] = loads[m] + size * on[m];
  }
  Expr cost = 0;
  for (const Expr& load : loads) {
    const Expr speed = b.Real(0, 4 * jobs);
    b.AtMost(load, speed);
    cost = cost + Square(speed);
    if (!convex) cost = cost + 9 * Call("sin", 2 * speed);
  }
  return b.Minimize(cost);
}

}  // namespace minlp::testing
