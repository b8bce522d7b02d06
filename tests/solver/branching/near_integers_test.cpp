#include <gtest/gtest.h>

#include "solver/branching/candidates.h"
#include "tests/solver/support/root_node.h"

namespace minlp::testing {
namespace {

TEST(NearlyIntegralSplit, CutsOffTheFractionThatTheToleranceLetsPass) {
  Builder b;
  const Expr first = b.Binary(), second = b.Binary(), flow = b.Real(0, 1);
  b.AtMost(flow, 1e7 * first + 1e7 * second);
  RootNode root(b.Minimize(first + second - flow), Only({}));
  const Workspace& work = root.Relax();
  EXPECT_FALSE(NearlyIntegralSplit(work, std::vector{0.0, 1.0, 1.0}));
  for (const double value : {1e-7, 1 - 1e-7}) {
    const Split split = NearlyIntegralSplit(work, std::vector{1e-9, value, 1.0}).value();
    EXPECT_EQ(split.column, 1);
    EXPECT_EQ(split.parts[0], Interval::Point(0));
    EXPECT_EQ(split.parts[1], Interval::Point(1));
  }
}

}  // namespace
}  // namespace minlp::testing
