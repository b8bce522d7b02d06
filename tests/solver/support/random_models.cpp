#include "tests/solver/support/random_models.h"

#include <gtest/gtest.h>

#include <cstdlib>

#include "solver/model/check.h"

namespace minlp::testing {
namespace {

class Generator {
 public:
  explicit Generator(unsigned seed) : dice_(seed) {}

  Model Make(Family family) {
    if (family == Family::kLinear) return MakeLinear();
    const int reals = dice_.Whole(0, 2), integers = dice_.Whole(1, family == Family::kAnyOperator ? 2 : 6 - 2 * reals);
    for (int k = 0; k < integers + reals; ++k) {
      const int lower = dice_.Whole(0, 1) * dice_.Whole(-3, 1), upper = lower + dice_.Whole(1, k < integers ? 3 : 6);
      x_.push_back(k < integers ? builder_.Integer(lower, upper) : builder_.Real(lower, upper));
      anchor_.push_back(dice_.Whole(lower, upper));
    }
    for (int rows = dice_.Whole(1, 3); rows > 0; --rows) AddRow(family);
    const Expr objective = Body(family);
    return family != Family::kConvex && dice_.Whole(0, 3) == 0 ? builder_.Maximize(objective)
                                                               : builder_.Minimize(objective);
  }

 private:
  Model MakeLinear() {
    for (int k = 0; k < 9; ++k) {
      const int lower = k < 6 ? 0 : dice_.Whole(-2, 0), upper = k < 6 ? 1 : lower + 2;
      x_.push_back(k < 8 || dice_.Whole(0, 1) == 0 ? builder_.Integer(lower, upper) : builder_.Real(lower, upper));
      anchor_.push_back(dice_.Whole(lower, upper));
    }
    for (int rows = dice_.Whole(2, 7); rows > 0; --rows) {
      const bool unit = dice_.Whole(0, 2) == 0;
      Expr body = 0;
      for (int k = dice_.Whole(2, 6); k > 0; --k) body = body + (unit ? Any() : Scaled(Any()));
      builder_.AtMost(body, builder_.model.graph.Evaluate(anchor_)[body.node] + 0.25 * dice_.Whole(0, 4));
    }
    Expr objective = 0;
    for (const Expr& x : x_) objective = objective + Scaled(x);
    return builder_.Minimize(objective);
  }

  Expr Any() { return x_[dice_.Whole(0, static_cast<int>(x_.size()) - 1)]; }
  Expr Scaled(Expr expr) { return dice_.Weight() * expr; }

  Expr Linear() {
    Expr sum = dice_.Whole(0, 1) * dice_.Weight();
    for (int k = dice_.Whole(1, 3); k > 0; --k) sum = sum + Scaled(Any());
    return sum;
  }

  Expr Deep(int depth) {
    if (depth == 0) return dice_.Whole(0, 1) == 0 ? Any() : Linear();
    const Expr a = Deep(depth - 1), b = Deep(dice_.Whole(0, depth - 1));
    constexpr std::array kExponents{2.0, 2.0, 3.0, 4.0, 0.5, 1.5, -1.0, -2.0, -0.5};
    switch (dice_.Whole(0, 9)) {
      case 0:
        return a + Scaled(b);
      case 1:
      case 2:
        return a * b;
      case 3:
        return a / b;
      case 4:
        return Max(a, b);
      case 5:
        return Pow(a, kExponents[dice_.Whole(0, kExponents.size() - 1)]);
      case 6:
        return dice_.Whole(0, 1) == 0 ? Pow(1.5, a) : Pow(0.5 + Call("abs", Any()), Any());
      default:
        return Call(Functions()[dice_.Whole(0, static_cast<int>(Functions().size()) - 1)]->Name(), a, 1.5);
    }
  }

  Expr ConvexPiece() {
    const Expr a = Linear(), b = Linear();
    switch (dice_.Whole(0, 6)) {
      case 0:
        return Call("exp", 0.25 * a);
      case 1:
        return 0 - Call("log", 8 + Any());
      case 2:
        return Pow(1 + Square(a) + Square(b), 0.5);
      case 3:
        return Square(a) / (4 + Any());
      default:
        return Square(a);
    }
  }

  Expr Body(Family family) {
    Expr sum = Linear();
    for (int k = dice_.Whole(family == Family::kAnyOperator ? 1 : 0, family == Family::kQuadratic ? 5 : 2); k > 0;
         --k) {
      if (family == Family::kAnyOperator) sum = sum + Scaled(Deep(dice_.Whole(1, 2)));
      if (family == Family::kConvex) sum = sum + 0.25 * ConvexPiece();
      if (family != Family::kQuadratic) continue;
      const Expr first = Scaled(Any());
      sum = sum + first * (dice_.Whole(0, 4) == 0 ? Linear() : Any());
    }
    return sum;
  }

  /// Most rows hold at one common point, so that most models are feasible.
  void AddRow(Family family) {
    const bool linear = dice_.Whole(0, 2) == 0;
    const Expr body = linear ? Linear() : Body(family);
    double value = builder_.model.graph.Evaluate(anchor_)[body.node];
    if (!(std::abs(value) < 1e3) || dice_.Whole(0, 15) == 0) value = dice_.Real(-3, 3);
    const int kind = family == Family::kConvex && !linear ? 0 : dice_.Whole(0, family == Family::kAnyOperator ? 2 : 3);
    const double below = value - dice_.Real(0, 3), above = value + dice_.Real(0, 3);
    if (kind == 3) return builder_.Within(value, body, value);
    builder_.Within(kind == 0 ? -kInfinity : below, body, kind == 1 ? kInfinity : above);
  }

  Dice dice_;
  Builder builder_;
  std::vector<Expr> x_;
  std::vector<double> anchor_;
};

}  // namespace

Model RandomModel(Family family, unsigned seed) { return Generator(seed).Make(family); }

std::vector<std::vector<double>> FeasiblePoints(const Model& model) {
  std::vector<std::vector<double>> points;
  std::vector<double> x;
  for (const Variable& variable : model.variables) x.push_back(variable.lower);
  const auto advance = [&](std::size_t j) {
    const Variable& variable = model.variables[j];
    const double step = variable.IsInteger() ? 1 : x.size() > 6 ? 0.5 * (variable.upper - variable.lower) : 0.125;
    return (x[j] += step) <= variable.upper;
  };
  for (std::size_t j = 0; j < x.size();) {
    if (CheckPoint(model, x).violation <= 1e-12) points.push_back(x);
    for (j = 0; j < x.size() && !advance(j); ++j) x[j] = model.variables[j].lower;
  }
  return points;
}

Enumeration Enumerate(const Model& model) {
  Enumeration best{.exact = std::ranges::all_of(model.variables, &Variable::IsInteger)};
  for (const std::vector<double>& x : FeasiblePoints(model)) {
    const double value = (model.objective.sense == Sense::kMaximize ? -1 : 1) * CheckPoint(model, x).objective;
    if (value < best.value) best = {value, x, best.exact};
  }
  return best;
}

void ExpectAgreement(const Model& model, const Result& result, const Enumeration& truth) {
  const double sign = model.objective.sense == Sense::kMaximize ? -1 : 1;
  ASSERT_NE(result.status, Status::kError) << result.message;
  if (truth.exact && truth.value == kInfinity) {
    EXPECT_FALSE(result.objective.has_value());
  } else if (truth.exact && result.status == Status::kOptimal) {
    ExpectOptimal(model, result, sign * truth.value);
  } else if (truth.value < kInfinity) {
    EXPECT_NE(result.status, Status::kInfeasible);
    EXPECT_LE(sign * result.bound.value_or(-sign * kInfinity), truth.value + 1e-6 * (1 + std::abs(truth.value)));
  }
}

int Draws(int usual) {
  const char* scale = std::getenv("MINLPD_TEST_SCALE");
  return scale == nullptr ? usual : usual * std::stoi(scale);
}

}  // namespace minlp::testing
