#include "server/pool/event_batch.h"

#include <gtest/gtest.h>

#include <set>

namespace minlp::server {
namespace {

child::Report Report(const std::string& log = "", std::optional<double> incumbent = std::nullopt) {
  child::Report report;
  report.mutable_progress()->set_nodes(1);
  report.set_log(log);
  v1::Result point;
  if (incumbent) point.set_objective(*incumbent);
  report.set_incumbent(point.SerializeAsString());
  return report;
}

TEST(EventBatch, AFloodOfPointsMakesFiveEventsASecond) {
  EventBatch batch({}, std::nullopt);
  int events = 0;
  for (int step = 1; step <= 10'000; ++step) {
    batch.Add(Report("", -step));
    if (!batch.IsDue(step / 1000.0)) continue;
    EXPECT_EQ(batch.Take(step / 1000.0).incumbent.value().brief().objective(), -step);
    ++events;
  }
  EXPECT_NEAR(events, 50, 1);
}

TEST(EventBatch, MereProgressWaitsLongerAndHeartbeatsMakeNoEvent) {
  EventBatch batch({}, std::nullopt);
  batch.Add({});
  EXPECT_FALSE(batch.IsDue(100));
  batch.Add(Report());
  EXPECT_FALSE(batch.IsDue(0.5));
  EXPECT_TRUE(batch.IsDue(1));
}

TEST(EventBatch, CountsTheLogLinesThatDoNotFit) {
  EventBatch batch({}, std::nullopt);
  for (int line = 0; line < EventBatch::kMostLogLines + 7; ++line) batch.Add(Report("line"));
  EXPECT_EQ(batch.Take(0).event.value().log(EventBatch::kMostLogLines), "(7 more lines)");
}

TEST(EventBatch, WhatIsPutBackComesFirstAndIsCountedOnce) {
  EventBatch batch({}, std::nullopt);
  batch.Add(Report("first", 3));
  for (int round = 0; round < 3; ++round) {
    Update refused = batch.Take(0);
    for (int line = 0; line < EventBatch::kMostLogLines; ++line) batch.Add(Report("later"));
    batch.PutBack(std::move(refused));
  }
  const Update update = batch.Take(0);
  EXPECT_EQ(update.incumbent.value().brief().objective(), 3);
  EXPECT_TRUE(update.event.value().new_incumbent());
  EXPECT_EQ(update.event->log(0), "first");
  EXPECT_EQ(*update.event->log().rbegin(), "(" + std::to_string(2 * EventBatch::kMostLogLines + 1) + " more lines)");
}

TEST(EventBatch, ALaterCheckpointCarriesWhatAnUnwrittenOneGaveAway) {
  const auto saving = [](const char* kept, const char* given, bool is_all) {
    child::Report report;
    report.mutable_checkpoint()->mutable_kept()->set_frontier(kept);
    report.mutable_checkpoint()->mutable_given()->set_frontier(given);
    report.mutable_checkpoint()->set_is_all(is_all);
    return report;
  };
  EventBatch batch({}, std::nullopt);
  batch.Add(saving("first", "a", true));
  EXPECT_TRUE(batch.IsDue(0));
  Update refused = batch.Take(0);
  batch.Add(saving("second", "b", false));
  batch.Add(saving("third", "c", false));
  batch.PutBack(std::move(refused));
  const SearchCheckpoint checkpoint = batch.Take(0).checkpoint.value();
  std::set<std::string> parts{checkpoint.kept.frontier};
  for (const FrontierPart& part : checkpoint.given) parts.insert(part.frontier);
  EXPECT_EQ(parts, (std::set<std::string>{"third", "a", "b", "c"}));
  EXPECT_TRUE(checkpoint.is_all);
}

TEST(EventBatch, APointWorseThanTheStartIsNoIncumbent) {
  v1::ModelSummary model;
  model.set_maximize(true);
  v1::Result start;
  start.set_objective(5);
  EventBatch batch(model, start);
  batch.Add(Report("", 4));
  EXPECT_FALSE(batch.Take(0).incumbent);
  EXPECT_EQ(batch.progress().objective(), 5);
  batch.Add(Report("", 6));
  EXPECT_TRUE(batch.Take(0).event.value().new_incumbent());
}

}  // namespace
}  // namespace minlp::server
