#include <gtest/gtest.h>

#include "tests/solver/support/random_models.h"

namespace minlp::testing {
namespace {

/// Solves each model, and again in the known-solution mode. Returns how many ended with a proof.
int CheckAgainstEnumeration(Family family, int count, const Options& base, unsigned first_seed = 0) {
  int proved = 0;
  for (unsigned seed = first_seed; seed < first_seed + count; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const Model model = RandomModel(family, seed);
    const Enumeration truth = Enumerate(model);
    Options options = base;
    options.node_limit = family == Family::kAnyOperator ? 200 : 5000;
    const Result result = Solve(model, options);
    ExpectAgreement(model, result, truth);
    proved += result.status == Status::kOptimal || result.status == Status::kInfeasible ? 1 : 0;
    if (!truth.exact || truth.point.empty()) continue;
    options.known_solution = truth.point;
    ExpectAgreement(model, Solve(model, options), truth);
  }
  return proved;
}

// Many of these have a pole inside their box, and so no optimum to prove.
TEST(RandomModels, OfEveryOperatorAgreeWithEnumeration) {
  EXPECT_GE(CheckAgainstEnumeration(Family::kAnyOperator, Draws(200), {}), 0.85 * Draws(200));
}

TEST(RandomModels, QuadraticOnesAgreeWithEnumeration) {
  EXPECT_EQ(CheckAgainstEnumeration(Family::kQuadratic, Draws(200), {}), Draws(200));
}

TEST(RandomModels, LinearOnesAgreeWithEnumeration) {
  EXPECT_EQ(CheckAgainstEnumeration(Family::kLinear, Draws(40), {}), Draws(40));
  EXPECT_EQ(CheckAgainstEnumeration(Family::kLinear, Draws(20), With({{"method", "oa"}}, Only({}))), Draws(20));
}

TEST(RandomModels, AgreeWithEveryTechniqueOff) {
  EXPECT_EQ(CheckAgainstEnumeration(Family::kQuadratic, Draws(50), Only({}), 1000000), Draws(50));
  EXPECT_EQ(CheckAgainstEnumeration(Family::kConvex, Draws(50), Only({}), 1000000), Draws(50));
}

TEST(RandomModels, AgreeWithEveryTechniqueOn) {
  Options options;
  options.techniques.set();
  EXPECT_EQ(CheckAgainstEnumeration(Family::kQuadratic, Draws(40), options, 2000000), Draws(40));
  EXPECT_EQ(CheckAgainstEnumeration(Family::kConvex, Draws(40), options, 2000000), Draws(40));
}

TEST(RandomModels, AgreeUnderAlphaBb) {
  const Options options = With({{"method", "alpha-bb"}});
  EXPECT_GE(CheckAgainstEnumeration(Family::kAnyOperator, Draws(60), options, 4000000), 0.8 * Draws(60));
  EXPECT_GE(CheckAgainstEnumeration(Family::kQuadratic, Draws(60), options, 4000000), 0.95 * Draws(60));
}

class EveryExactMethod : public ::testing::TestWithParam<const char*> {};

TEST_P(EveryExactMethod, SolvesRandomConvexModels) {
  EXPECT_EQ(CheckAgainstEnumeration(Family::kConvex, Draws(25), With({{"method", GetParam()}})), Draws(25));
}

INSTANTIATE_TEST_SUITE_P(Methods, EveryExactMethod,
                         ::testing::Values("auto", "spatial", "nlp-bb", "qp-diving", "oa", "gbd", "ecp", "lp-nlp",
                                           "hybrid", "alpha-bb"));

class EverySearchRule : public ::testing::TestWithParam<std::pair<const char*, const char*>> {};

TEST_P(EverySearchRule, SolvesRandomQuadraticModels) {
  const Options options = With({GetParam()}, Only({Technique::kPropagation}));
  EXPECT_EQ(CheckAgainstEnumeration(Family::kQuadratic, Draws(20), options, 3000000), Draws(20));
}

INSTANTIATE_TEST_SUITE_P(
    Options, EverySearchRule,
    ::testing::Values(std::pair("branching", "pseudocost"), std::pair("branching", "strong"),
                      std::pair("branching", "most-fractional"), std::pair("spatial_branching", "pseudocost"),
                      std::pair("spatial_branching", "strong"), std::pair("spatial_branching", "violation-transfer"),
                      std::pair("branching_point", "bisection"), std::pair("branching_point", "omega"),
                      std::pair("branching_point", "incumbent"), std::pair("node_selection", "depth-first"),
                      std::pair("node_selection", "best-bound"), std::pair("node_selection", "best-estimate"),
                      std::pair("node_selection", "two-phase"), std::pair("lp_engine", "clp"),
                      std::pair("nlp_engine", "ipopt"), std::pair("threads", "3")));

}  // namespace
}  // namespace minlp::testing
