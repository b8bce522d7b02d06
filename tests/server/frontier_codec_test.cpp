#include <gtest/gtest.h>

#include "minlp/frontier/v1/frontier.pb.h"
#include "proto/frontier.h"

namespace minlp {
namespace {

/// Each field has a value of its own.
Frontier Sample() {
  Frontier frontier{.fingerprint = ~1ULL, .relative_gap = 0.5, .absolute_gap = 0.25, .is_of_near_misses = true};
  frontier.point = {1, -2};
  frontier.logic_point = {3};
  std::tie(frontier.bound, frontier.root_bound, frontier.own_bound) = std::tuple(4, -kInfinity, 6);
  frontier.route = {{Frontier::Narrowing::Cause::kComponentsByTheirSum, 7, {{8, {9, 10}}}, {11}, {12}, 13, 14}};
  frontier.tree = {15, kInfinity, true, {{16, {-kInfinity, 17}}}, {{{{{18, 19}}, {20, 21}}, false, 22}}, "basis"};
  frontier.tree->pseudocosts = {{2, 23, true, 24, 25}};
  frontier.tree->ancestors = {{-1, "first", ""}, {0, std::string(3, 0), "start", {{{{{27, 28}}, {29, 30}}}}}};
  frontier.tree->nodes = {{1, "", 26}, {-1, "last", -kInfinity}};
  return frontier;
}

TEST(FrontierCodec, GivesBackEachField) {
  const Frontier back = DecodeFrontier(EncodeFrontier(Sample()));
  ASSERT_EQ(back.fault, "");
  EXPECT_EQ(EncodeFrontier(back), EncodeFrontier(Sample()));
  EXPECT_EQ(std::tie(back.fingerprint, back.relative_gap, back.absolute_gap, back.is_of_near_misses),
            std::tuple(~1ULL, 0.5, 0.25, true));
  EXPECT_EQ(std::tie(back.bound, back.root_bound, back.own_bound), std::tuple(4, -kInfinity, 6));
  EXPECT_EQ(std::tie(back.point, back.logic_point), std::tuple(Sample().point, Sample().logic_point));
  const Frontier::Narrowing& step = back.route.at(0);
  EXPECT_EQ(step.cause, Frontier::Narrowing::Cause::kComponentsByTheirSum);
  EXPECT_EQ(std::tie(step.fingerprint, step.limits.at(0).column, step.limits[0].range, step.dropped_rows.at(0),
                     step.dropped_sets.at(0), step.outside_bound, step.lost_gap),
            std::tuple(7, 8, Interval{9, 10}, 11, 12, 13, 14));
  const Frontier::Tree& tree = back.tree.value();
  EXPECT_EQ(std::tie(tree.fingerprint, tree.settled, tree.has_left_root, tree.box.at(0).range, tree.lp_start),
            std::tuple(15, kInfinity, true, Interval{-kInfinity, 17}, "basis"));
  const Frontier::Cut& cut = tree.cuts.at(0);
  EXPECT_EQ(std::tie(cut.row.terms.at(0), cut.row.range, cut.is_in_lp, cut.source),
            std::tuple(LinearTerm{18, 19}, Interval{20, 21}, false, 22));
  const auto [table, column, up, sum, count] = tree.pseudocosts.at(0);
  EXPECT_EQ(std::tie(table, column, up, sum, count), std::tuple(2, 23, true, 24, 25));
  EXPECT_EQ(std::tie(tree.ancestors.at(1).parent, tree.ancestors[1].changes, tree.ancestors[1].lp_start),
            std::tuple(0, std::string(3, 0), "start"));
  EXPECT_TRUE(tree.ancestors[0].cuts.empty());
  const LinearRow& own = tree.ancestors[1].cuts.at(0).row;
  EXPECT_EQ(std::tie(own.terms.at(0), own.range), std::tuple(LinearTerm{27, 28}, Interval{29, 30}));
  EXPECT_EQ(std::tie(tree.nodes.at(0).bound, tree.nodes.at(1).parent, tree.nodes[1].changes),
            std::tuple(26, -1, "last"));
}

TEST(FrontierCodec, NoticesEachCutAndEachChangeOfTheSearch) {
  const std::string bytes = EncodeFrontier(Sample());
  for (std::size_t size = 0; size < bytes.size(); ++size) EXPECT_NE(DecodeFrontier(bytes.substr(0, size)).fault, "");
  EXPECT_EQ(DecodeFrontier(bytes.substr(0, bytes.size() / 2)).point, Sample().point);
  for (std::size_t bit = 0; bit < 8 * bytes.size(); ++bit) {
    std::string changed = bytes;
    changed[bit / 8] = static_cast<char>(changed[bit / 8] ^ 1 << bit % 8);
    Frontier back = DecodeFrontier(changed);
    back.point = Sample().point;
    back.logic_point = Sample().logic_point;
    EXPECT_TRUE(!back.fault.empty() || EncodeFrontier(back) == bytes) << bit;
  }
}

TEST(FrontierCodec, TakesOnlyThePointOfAnotherVersion) {
  for (const bool by_format : {false, true}) {
    frontier::v1::Checkpoint sealed;
    ASSERT_TRUE(sealed.ParseFromString(EncodeFrontier(Sample())));
    by_format ? sealed.set_format(sealed.format() + 1) : sealed.set_version("0.0.1");
    const Frontier back = DecodeFrontier(sealed.SerializeAsString());
    EXPECT_EQ(back.fault, "it is of another version");
    EXPECT_EQ(back.point, Sample().point);
    EXPECT_FALSE(back.tree);
  }
}

TEST(FrontierCodec, TakesNoMoreBytesThanTheSolverCounts) {
  constexpr int kCount = 1000, kLarge = (1 << 30) - 1;
  const std::string text(20'000, 'x');
  const auto growth = [](const std::function<void(Frontier::Tree&)>& add) {
    Frontier frontier = Sample();
    for (int k = 0; k < kCount; ++k) add(*frontier.tree);
    return (EncodeFrontier(frontier).size() - EncodeFrontier(Sample()).size()) / kCount;
  };
  EXPECT_LE(growth([](auto& tree) { tree.box.push_back({kLarge, {1, 2}}); }), kBytesOfLimit);
  EXPECT_LE(growth([](auto& tree) { tree.pseudocosts.push_back({2, kLarge, true, 1, kLarge}); }), kBytesOfPseudocost);
  EXPECT_LE(growth([](auto& tree) {
              tree.cuts.push_back({{{{kLarge, 1}}, {1, 2}}, true, 200});
            }),
            kBytesOfCut + kBytesOfTerm);
  EXPECT_LE(growth([](auto& tree) { tree.cuts[0].row.terms.push_back({kLarge, 1}); }), kBytesOfTerm);
  EXPECT_LE(growth([&](auto& tree) {
              tree.ancestors.push_back({kLarge, text, text});
            }),
            kBytesOfAncestor + 2 * text.size());
  EXPECT_LE(growth([&](auto& tree) { tree.nodes.push_back({kLarge, text, 1}); }), kBytesOfNode + text.size());
}

}  // namespace
}  // namespace minlp
