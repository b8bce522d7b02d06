#include <gmock/gmock.h>

#include "tests/solver/support/builder.h"

namespace minlp::testing {
namespace {

Body Of(Expr expression) { return {.nonlinear = expression.node}; }
Constraint Fixed(Expr expression, double value) { return {.body = Of(expression), .lower = value, .upper = value}; }
ControlResult DetailsOf(const Result& result) { return result.control.value_or(ControlResult{}); }

Model RocketCar() {
  Builder b;
  const Expr position = b.Real(), speed = b.Real(), energy = b.Real(), thrust = b.Real();
  b.model.control = {.states = {{0, Of(speed), 0}, {1, Of(thrust), 0}, {2, Of(Square(thrust)), 0}},
                     .switched = {3},
                     .modes = {{"brake", {-2}}, {"accelerate", {1}}},
                     .end_constraints = {Fixed(position, 300), Fixed(speed, 0)},
                     .end_time = {32, 32}};
  return b.Minimize(energy);
}

Model Fishing(std::optional<int> max_switches = {}) {
  Builder b;
  const Expr prey = b.Real(), predators = b.Real(), w = b.Binary();
  b.model.control = {.states = {{0, Of(prey - prey * predators - 0.4 * prey * w), 0.5},
                                {1, Of(prey * predators - predators - 0.2 * predators * w), 0.7}},
                     .integrand = Of(Square(prey - 1) + Square(predators - 1)),
                     .end_time = {12, 12},
                     .max_switches = max_switches};
  return b.Minimize(0);
}

TEST(Control, RocketCarNeedsAnEnergyOf64) {
  const Result result = Solve(RocketCar(), {.control_intervals = 32});
  ASSERT_EQ(result.status, Status::kFeasible) << result.message;
  EXPECT_NEAR(result.objective.value_or(0), 64, 1e-4);
  EXPECT_NEAR(result.values[0], 300, 3e-4);
  EXPECT_LE(result.violation, 1e-6);
  EXPECT_FALSE(result.bound);
}

TEST(Control, RoundingErrorIsWithinHalfAnIntervalAndFallsWithTheGrid) {
  double before = kInfinity;
  for (const int intervals : {10, 40, 160}) {
    const Result result = Solve(RocketCar(), {.control_intervals = intervals, .switching_times = false});
    const double error = DetailsOf(result).rounding_error;
    EXPECT_LE(error, 0.5 * 32 / intervals + 1e-9);
    EXPECT_LT(error, before);
    before = error;
    // On these grids no rounding can end at rest, so there must be no point.
    EXPECT_EQ(result.status, Status::kUnknown);
    EXPECT_GT(result.violation, 1e-3);
    EXPECT_FALSE(result.objective);
  }
}

TEST(Control, FishingReachesTheKnownRelaxedObjective) {
  const Result result = Solve(Fishing(), {.control_intervals = 60, .control_rounding = "separate"});
  ASSERT_EQ(result.status, Status::kFeasible) << result.message;
  EXPECT_NEAR(DetailsOf(result).relaxed_objective, 1.344, 0.005 * 1.344);
  EXPECT_NEAR(result.objective.value_or(0), 1.344, 0.01 * 1.344);
  const std::vector<double> fishing = DetailsOf(result).simulated.values[2];
  EXPECT_THAT(fishing, ::testing::Each(::testing::AnyOf(0, 1)));
}

TEST(Control, KeepsALimitOnSwitchesAndGainsFromMovingThem) {
  const Result on_grid = Solve(Fishing(2), {.control_intervals = 30, .switching_times = false});
  const Result moved = Solve(Fishing(2), {.control_intervals = 30});
  EXPECT_EQ(DetailsOf(moved).stages.size(), 3);
  EXPECT_LT(moved.objective.value_or(kInfinity), on_grid.objective.value_or(0) - 1e-3);
}

TEST(Control, FindsTheLeastTimeUnderASpeedLimit) {
  Builder b;
  const Expr position = b.Real(), speed = b.Real(-kInfinity, 2), time = b.Real(), thrust = b.Integer(-1, 1);
  b.model.control = {.states = {{0, Of(speed), 0}, {1, Of(thrust), 0}},
                     .clock = 2,
                     .end_constraints = {Fixed(position, 10), Fixed(speed, 0)},
                     .end_time = {1, 20},
                     .max_switches = 2};
  const Result result = Solve(b.Minimize(time), {.control_intervals = 20});
  EXPECT_NEAR(result.objective.value_or(0), 7, 1e-4) << result.message;  // 2 to speed up, 3 to cruise, 2 to stop.
}

TEST(Control, KeepsAPathLimitBetweenTheCollocationPoints) {
  // Bryson and Denham's problem, as a maximisation. With a limit l below 1/6 the least effort is 4 / (9 l).
  Builder b;
  const Expr position = b.Real(), speed = b.Real(), force = b.Real();
  b.Within(-kInfinity, 9 * position, 1);
  b.model.control = {.states = {{0, Of(speed), 0}, {1, Of(force), 1}},
                     .end_constraints = {Fixed(position, 0), Fixed(speed, -1)},
                     .integrand = Of(-0.5 * Square(force)),
                     .end_time = {1, 1}};
  const Result result = Solve(b.Maximize(0), {.control_intervals = 25});
  EXPECT_NEAR(result.objective.value_or(0), -4, 0.02) << result.message;
  EXPECT_LE(result.violation, 1e-6);
}

TEST(Control, ClaimsNothingOfAnUnreachableEnd) {
  Builder b;
  const Expr x = b.Real(), w = b.Binary();
  b.model.control = {.states = {{0, Of(w), 0}}, .end_constraints = {Fixed(x, 2)}, .end_time = {1, 1}};
  const Result result = Solve(b.Minimize(x), {.control_intervals = 4});
  EXPECT_EQ(result.status, Status::kUnknown);
  EXPECT_THAT(result.message, ::testing::HasSubstr("may be infeasible"));
}

TEST(Control, RefusesWhatDoesNotApply) {
  using ::testing::ThrowsMessage;
  EXPECT_THAT([] { Solve(Fishing(), {.duals = true}); },
              ThrowsMessage<InputError>("option duals: it does not apply to a control problem"));
  Model model = Fishing();
  model.variables[0].type = VariableType::kInteger;
  EXPECT_THAT([&] { Solve(model); }, ThrowsMessage<InputError>("variable 0: a state or the clock must be continuous"));
}

}  // namespace
}  // namespace minlp::testing
