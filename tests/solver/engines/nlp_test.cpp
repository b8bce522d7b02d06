#include "solver/engines/nlp.h"

#include <gtest/gtest.h>

#include "solver/presolve/lowering.h"
#include "tests/solver/support/builder.h"

namespace minlp::testing {
namespace {

class EveryNlpEngine : public ::testing::TestWithParam<const char*> {
 protected:
  NlpResult SolveFrom(const Model& model, const std::vector<double>& start) {
    minlp::Run run(With({{"nlp_engine", GetParam()}}));
    return SolveNlp(Lower(model), start, 200, run);
  }
};

TEST_P(EveryNlpEngine, FindsTheOptimumAndItsDual) {
  Builder b;
  const Expr x = b.Real(-5, 5), y = b.Real(), fixed = b.Real(2, 2);
  b.Within(8, fixed * (Square(x) + Square(y)), 8);
  const NlpResult result = SolveFrom(b.Minimize(3 * x + 4 * y), {1, -3, 2});
  ASSERT_EQ(result.status, NlpStatus::kLocallyOptimal);
  EXPECT_NEAR(result.x[0], -1.2, 1e-6);
  EXPECT_NEAR(result.x[1], -1.6, 1e-6);
  EXPECT_NEAR(result.duals[0], 0.625, 1e-6);
}

TEST_P(EveryNlpEngine, FollowsACurvedValley) {
  Builder b;
  const Expr x = b.Real(), y = b.Real();
  const NlpResult result = SolveFrom(b.Minimize(100 * Square(y - Square(x)) + Square(1 - x)), {-1.2, 1});
  ASSERT_EQ(result.status, NlpStatus::kLocallyOptimal);
  EXPECT_NEAR(result.x[0], 1, 1e-5);
}

TEST_P(EveryNlpEngine, ReportsLocalInfeasibility) {
  Builder b;
  const Expr x = b.Real(-5, 5), y = b.Real(-5, 5);
  b.AtMost(Square(x) + Square(y), 1);
  b.AtMost(3, x + y);
  EXPECT_EQ(SolveFrom(b.Minimize(x), {0, 0}).status, NlpStatus::kLocallyInfeasible);
}

INSTANTIATE_TEST_SUITE_P(Engines, EveryNlpEngine, ::testing::Values("auto", "ipopt"));

}  // namespace
}  // namespace minlp::testing
