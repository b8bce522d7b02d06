#include "solver/checkpoint/frontier.h"

#include <gmock/gmock.h>

#include "solver/checkpoint/saved_tree.h"
#include "tests/solver/support/builder.h"
#include "tests/solver/support/random_models.h"
#include "tests/solver/support/shelf.h"

namespace minlp::testing {
namespace {

using ::testing::HasSubstr;

/// Three equations in binaries, whose misses are the cost. No relaxation sees anything, so the tree is large.
struct MarketSplit {
  static constexpr int kItems = 18, kRows = 3;

  explicit MarketSplit(unsigned seed) {
    Dice dice(seed);
    Builder b;
    std::vector<Expr> x;
    for (int k = 0; k < kItems; ++k) x.push_back(b.Binary());
    Expr cost = 0;
    std::vector<int> costs(1 << kItems, 0);  // Of each point.
    for (int row = 0; row < kRows; ++row) {
      Expr miss = -250 * kItems;
      std::vector<int> misses{-250 * kItems};
      for (const Expr& term : x) {
        const int weight = dice.Whole(1, 999);
        miss = miss + weight * term;
        for (std::size_t k = 0, count = misses.size(); k < count; ++k) misses.push_back(misses[k] + weight);
      }
      for (std::size_t k = 0; k < costs.size(); ++k) costs[k] += std::abs(misses[k]);
      cost = cost + Call("abs", miss);
    }
    model = b.Minimize(cost);
    optimum = std::ranges::min(costs);
  }

  Model model;
  double optimum;
};

class Frontiers : public ::testing::Test {
 protected:
  static Options Limited(const char* nodes, Options options = {}) {
    return With({{"tables", "false"}, {"node_limit", nodes}}, std::move(options));
  }
  Result Go(const Options& options) { return Solve(model_, options, {}, {}, &shelf_); }

  const MarketSplit puzzle_{1};
  const Model& model_ = puzzle_.model;
  Shelf shelf_;
};

TEST_F(Frontiers, KeepingOneChangesNothingInTheSearch) {
  const Result plain = Solve(model_, Limited("300")), kept = Go(Limited("300"));
  EXPECT_EQ(kept.status, Status::kNodeLimit);
  EXPECT_EQ(kept.values, plain.values);
  EXPECT_EQ(kept.bound, plain.bound);
  EXPECT_EQ(StatisticsOf(kept, "lp").yield, StatisticsOf(plain, "lp").yield);
}

TEST_F(Frontiers, SlicesAddUpToAboutOneSolve) {
  const Result whole = Solve(model_, Limited("inf"));
  ASSERT_GT(whole.nodes, 400);
  const std::string quarter = std::to_string(whole.nodes / 4);
  Result slice = Go(Limited(quarter.c_str()));
  const std::optional<double> root_bound = slice.root_bound;
  for (int count = 1; slice.status == Status::kNodeLimit && count < 8; ++count) {
    const double bound = slice.bound.value();
    const auto expect_no_fall = [bound](const Progress& progress) { EXPECT_GE(progress.bound.value_or(bound), bound); };
    slice = Solve(model_, Limited(quarter.c_str()), {}, expect_no_fall, &shelf_);
    EXPECT_GE(slice.bound.value(), bound);
  }
  ExpectOptimal(model_, slice, puzzle_.optimum);
  EXPECT_EQ(slice.root_bound, root_bound);
  EXPECT_EQ(shelf_.fault, "");

  const Result again = Go(Limited("0"));
  ExpectOptimal(model_, again, slice.objective.value());
  EXPECT_EQ(again.method, slice.method);
}

TEST_F(Frontiers, ATreeThatIsBegunAnewKeepsItsBoundAndItsOptimum) {
  const Options options =
      With({{"node_selection", "best-bound"}, {"branching", "most-fractional"}}, Only({Technique::kRestarts}));
  const Result before = Solve(model_, Limited("990", options)), after = Go(Limited("1010", options));
  ASSERT_EQ(StatisticsOf(after, "restarts").yield, 1);
  EXPECT_LT(shelf_.frontier.value().OpenNodes(), 20);
  EXPECT_GE(after.bound.value(), before.bound.value());
  const Result rest = Go(Limited("inf", options));
  ExpectOptimal(model_, rest, puzzle_.optimum);
  EXPECT_EQ(StatisticsOf(rest, "restarts").yield, 0);
}

TEST_F(Frontiers, NodesKeepTheCutsThatWereMadeBelowTheRoot) {
  Dice dice(3);
  Builder b;
  std::vector<Expr> x;
  for (int j = 0; j < 13; ++j) x.push_back(2 * b.Binary() - 1);
  // Hardly any cut of a complete graph is better than another, which triangles alone cannot prove.
  Expr cost = 0;
  for (std::size_t j = 0; j < x.size(); ++j) {
    for (const Expr& other : std::span(x).first(j)) cost = cost + dice.Whole(30, 99) * x[j] * other;
  }
  const Model model = b.Minimize(cost);
  const Options options = With({{"branching", "pseudocost"}}, Only({Technique::kOddCycleCuts}));
  ASSERT_EQ(Solve(model, Limited("4", options), {}, {}, &shelf_).status, Status::kNodeLimit);
  std::vector<Frontier::Ancestor>& ancestors = shelf_.frontier.value().tree.value().ancestors;
  ASSERT_GT(ancestors.size(), 1);
  ASSERT_FALSE(ancestors.back().cuts.empty());
  const Frontier sound = shelf_.frontier.value();
  ancestors.back().cuts[0].row.terms[0].variable = 1 << 20;
  Solve(model, Limited("1", options), {}, {}, &shelf_);
  EXPECT_THAT(std::exchange(shelf_.fault, ""), HasSubstr("damaged"));
  shelf_.frontier = sound;
  ExpectOptimal(model, Solve(model, Limited("inf", options), {}, {}, &shelf_), Solve(model, {}).objective.value());
  EXPECT_EQ(shelf_.fault, "");
}

TEST_F(Frontiers, ASolveThatStopsAtOnceLosesNothing) {
  const Result first = Go(Limited("200"));
  const std::int64_t open = shelf_.frontier.value().OpenNodes();
  const Result second = Go(With({{"time_limit", "0"}}));
  EXPECT_EQ(second.status, Status::kTimeLimit);
  EXPECT_EQ(second.bound, first.bound);
  EXPECT_NEAR(second.objective.value(), first.objective.value(), 1e-9);
  EXPECT_EQ(shelf_.frontier->OpenNodes(), open);
  EXPECT_EQ(shelf_.fault, "");
}

TEST_F(Frontiers, AncestorsStandInForNodesThatDoNotFit) {
  const Options options = With({{"node_selection", "best-bound"}}, Limited("300"));
  Go(options);
  const Frontier full = *std::exchange(shelf_.frontier, std::nullopt);
  const auto bytes_of_nodes = [](const Frontier::Tree& tree) {
    std::size_t bytes = 0;
    for (const Frontier::Ancestor& entry : tree.ancestors) bytes += kBytesOfAncestor + entry.changes.size();
    for (const Frontier::Node& node : tree.nodes) bytes += kBytesOfNode + node.changes.size();
    return bytes;
  };
  shelf_.most_bytes = bytes_of_nodes(full.tree.value()) / 2;
  Go(options);
  const Frontier::Tree& tree = shelf_.frontier.value().tree.value();
  std::size_t bytes = bytes_of_nodes(tree) + BytesOfRoot(tree);
  for (const Frontier::Ancestor& entry : tree.ancestors) bytes += entry.lp_start.size();
  EXPECT_LE(bytes, shelf_.most_bytes);
  EXPECT_GT(bytes, shelf_.most_bytes / 2);
  EXPECT_LT(shelf_.frontier->OpenNodes(), full.OpenNodes());
  EXPECT_EQ(shelf_.frontier->own_bound, full.own_bound);
  ExpectOptimal(model_, Go(Limited("inf")), puzzle_.optimum);
}

TEST_F(Frontiers, OneThatDoesNotFitIsSetAsideButForItsPoint) {
  const Result first = Go(Limited("200"));
  const Frontier sound = shelf_.frontier.value();
  ASSERT_GT(sound.OpenNodes(), 1);
  const auto expect_fault = [&](const char* fault, const std::function<void(Frontier&, Options&)>& change) {
    SCOPED_TRACE(fault);
    shelf_ = {};
    Options options = Limited("0");
    change(shelf_.frontier.emplace(sound), options);
    std::string log;
    const Result result = Solve(
        model_, options, {}, [&](const Progress& progress) { log += progress.log; }, &shelf_);
    EXPECT_THAT(shelf_.fault, HasSubstr(fault));
    EXPECT_THAT(log, HasSubstr("set aside"));
    EXPECT_LE(result.objective.value(), first.objective.value() + 1e-9);
    EXPECT_EQ(shelf_.frontier->OpenNodes(), 1);
  };
  expect_fault("wider gap", [](Frontier&, Options& options) { options.relative_gap /= 2; });
  expect_fault("method", [](Frontier&, Options& options) { options.method = "spatial"; });
  expect_fault("tolerance", [](Frontier&, Options& options) { options.feasibility_tolerance *= 2; });
  expect_fault("another model", [](Frontier&, Options& options) { options.assume_convex = true; });
  expect_fault("other reductions", [](Frontier& frontier, Options&) { ++frontier.tree->fingerprint; });
  expect_fault("other reductions", [](Frontier& frontier, Options&) { frontier.route.emplace_back(); });
  expect_fault("reader", [](Frontier& frontier, Options&) { frontier.fault = "the reader says so"; });
  expect_fault("damaged", [](Frontier& frontier, Options&) { frontier.tree->nodes[0].parent = 1'000'000; });
  expect_fault("damaged", [](Frontier& frontier, Options&) { frontier.tree->ancestors[0].parent = 0; });
  expect_fault("damaged", [](Frontier& frontier, Options&) { frontier.tree->nodes[0].changes = "\x0f"; });
  expect_fault("damaged", [](Frontier& frontier, Options&) { frontier.tree->nodes[0].changes = "\xf0\xff\x7f"; });
  expect_fault("damaged", [](Frontier& frontier, Options&) { frontier.tree->box.push_back({-1, {}}); });
  expect_fault("damaged", [](Frontier& frontier, Options&) { frontier.tree->settled = std::nan(""); });
}

TEST_F(Frontiers, ThatOfAnotherModelProvesNothing) {
  Go(Limited("inf"));
  const auto [other, optimum] = MarketSplit(2);
  ExpectOptimal(other, Solve(other, Limited("inf"), {}, {}, &shelf_), optimum);
  EXPECT_THAT(shelf_.fault, HasSubstr("another model"));
}

TEST_F(Frontiers, OneThatBrokeASymmetryIsNotSearchedWithoutThat) {
  Dice dice(0);
  Builder b;
  std::vector<Expr> loads(3, 0);
  for (int job = 0; job < 7; ++job) {
    const std::array on{b.Binary(), b.Binary(), b.Binary()};
    b.Equal(on[0] + on[1] + on[2], 1);
    const double size = dice.Real(1, 4);
    for (int m = 0; m < 3; ++m) loads[m] = loads[m] + size * on[m];
  }
  const Model model = b.Minimize(Square(loads[0]) + Square(loads[1]) + Square(loads[2]));
  // Under auto the tree would branch on orbits, and add no rows.
  const Options options = With({{"relative_gap", "1e-7"}, {"method", "spatial"}}, Limited("3"));
  ASSERT_GT(StatisticsOf(Solve(model, options, {}, {}, &shelf_), "symmetry").yield, 0);
  ASSERT_TRUE(shelf_.frontier.value().tree);
  Solve(model, With({{"symmetry", "false"}}, options), {}, {}, &shelf_);
  EXPECT_THAT(shelf_.fault, HasSubstr("other reductions"));
}

TEST_F(Frontiers, AnyBytesAreSafeAsLpStarts) {
  Go(Limited("200"));
  Dice dice(0);
  int changed = 0;
  for (Frontier::Ancestor& ancestor : shelf_.frontier.value().tree.value().ancestors) {
    changed += ancestor.lp_start.empty() ? 0 : 1;
    ancestor.lp_start.resize(dice.Whole(0, static_cast<int>(ancestor.lp_start.size()) + 3));
    for (char& byte : ancestor.lp_start) byte = dice.Whole(0, 2) == 0 ? static_cast<char>(dice.Whole(0, 255)) : byte;
  }
  EXPECT_GT(changed, 10);
  ExpectOptimal(model_, Go(Limited("inf")), puzzle_.optimum);
  EXPECT_EQ(shelf_.fault, "");
}

/// Has its solve give nodes up, and then hands it a damaged part in their place.
struct Spoiler : Shelf {
  News Poll(const std::optional<Standing>& standing) override {
    if (!has_split) return {.is_all = !standing, .wants_nodes = true};
    News news;
    if (standing->open_nodes == 0) news.frontiers.push_back({.fault = "it is damaged"});
    return news;
  }
  void Keep(Checkpoint checkpoint) override { has_split = has_split || checkpoint.given; }

  bool has_split = false;
};

TEST_F(Frontiers, APartThatIsLostIsSearchedAgain) {
  for (unsigned seed = 0; seed < 4; ++seed) {
    Spoiler host;
    const auto [model, optimum] = MarketSplit(seed);
    ExpectOptimal(model, Solve(model, Limited("inf"), {}, {}, &host), optimum);
    EXPECT_EQ(host.fault, "it is damaged");
  }
}

/// Has its solve give nodes up, and then tells it what a helper might. It never says that nothing is left elsewhere.
struct Informer : Shelf {
  using Tell = std::function<News(Frontier given)>;
  explicit Informer(Tell tell) : tell(std::move(tell)) {}
  News Poll(const std::optional<Standing>& standing) override {
    if (!has_split) return {.is_all = !standing, .wants_nodes = true};
    return given ? tell(*std::exchange(given, std::nullopt)) : News();
  }
  void Keep(Checkpoint checkpoint) override {
    frontier = std::move(checkpoint.kept);
    if (!checkpoint.given) return;
    given = std::move(checkpoint.given);
    has_split = true;
  }

  Tell tell;
  std::optional<Frontier> given;
  bool has_split = false;
};

TEST_F(Frontiers, ABoundThatComesWithAPartEndsTheSearchIfItClosesTheGap) {
  const std::vector<double> best = Solve(model_, Limited("inf")).values;
  for (const double shortfall : {0, 1}) {
    Informer host([&](Frontier part) {
      part.point = best;
      part.bound = puzzle_.optimum - shortfall;
      return FrontierHost::News{.frontiers = {std::move(part)}};
    });
    const Result result = Solve(model_, Limited("30"), {}, {}, &host);
    EXPECT_EQ(result.status, shortfall == 0 ? Status::kOptimal : Status::kNodeLimit);
    EXPECT_EQ(result.bound, puzzle_.optimum - shortfall);
    EXPECT_EQ(result.nodes < 30, shortfall == 0);
    // A part with a proof has nothing left for another helper to search.
    EXPECT_EQ(host.frontier.value().OpenNodes() == 0, shortfall == 0);
  }
}

/// Wants nodes until it has got some.
struct Asker : Shelf {
  explicit Asker(bool can_wait) : can_wait(can_wait) {}
  News Poll(const std::optional<Standing>& standing) override {
    return {.is_all = !standing, .wants_nodes = !has_got, .can_wait = can_wait};
  }
  void Keep(Checkpoint checkpoint) override { has_got = has_got || checkpoint.given; }

  bool can_wait, has_got = false;
};

TEST_F(Frontiers, ATreeThatMayBeginAnewKeepsItsNodesFromAHostThatCanWait) {
  for (const bool can_wait : {false, true}) {
    for (const char* restarts : {"false", "true"}) {
      Asker host(can_wait);
      Solve(model_, With({{"restarts", restarts}}, Limited("20")), {}, {}, &host);
      EXPECT_EQ(host.has_got, !can_wait || restarts == std::string("false"));
    }
  }
}

}  // namespace
}  // namespace minlp::testing
