// Frontiers in the store, and the attempts that share one.

#include <thread>

#include "tests/server/store_fixture.h"

namespace minlp::server {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::UnorderedElementsAre;

FrontierPart Live(const std::string& name, double bound = 1) { return {name, bound, 10}; }
FrontierPart Spent(const std::string& name) { return {name, 9, 0}; }

/// An attempt, as far as the store sees it.
struct Member {
  Member(Store& store, Claim claim) : store(store), lease(claim.lease), news(std::move(claim.briefing)) {}

  LeaseState Confer(const Update& update = {}) { return store.Confer(lease, update, {news.deliveries}, news); }
  LeaseState Work(double bound = 1, std::int64_t nodes = 1) {
    return Confer({.standing = Standing{bound, 10, nodes, news.deliveries}});
  }
  Update Saving(FrontierPart kept, std::vector<FrontierPart> given = {}, bool is_all = false) const {
    const Standing standing{kept.bound, kept.open_nodes, 1, news.deliveries};
    return {.checkpoint = SearchCheckpoint{std::move(kept), std::move(given), is_all, news.deliveries},
            .standing = standing};
  }

  Store& store;
  Lease lease;
  Briefing news;
};

class CrewTest : public StoreTest {
 protected:
  void SubmitWide(const std::string& id, int machines, const std::string& owner = "",
                  const std::string& continues = "") {
    NewJob request{.input = "model", .bound = 0.5};
    request.job.set_id(id);
    request.job.set_owner(owner);
    request.job.set_continues(continues);
    (*request.job.mutable_options()->mutable_settings())["machines"] = std::to_string(machines);
    store_->Submit(request);
  }

  Member Take(const std::string& worker = "w") { return {*store_, store_->ClaimNext(1, 1, worker).value()}; }
  /// Until the waiting jobs are old enough, by the store's own clock, for helpers to give way to them.
  void AgeTheQueue() {
    const std::int64_t old_enough = store_->Clock() + 1001;
    while (store_->Clock() < old_enough) std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  bool HasWork() { return store_->ClaimNext(1, 1, "w").has_value(); }

  /// A leader that holds "left", and a helper that holds "right".
  std::pair<Member, Member> Split(int machines = 2, const std::string& owner = "") {
    SubmitWide("a", machines, owner);
    Member leader = Take("first");
    leader.Work();
    Member helper = Take("second");
    leader.Confer(leader.Saving(Live("left", 1), {Live("right", 2)}, true));
    helper.Confer();
    return {std::move(leader), std::move(helper)};
  }

  static v1::Result Ending(v1::Status status) {
    v1::Result result;
    result.set_status(status);
    return result;
  }
};

TEST_P(CrewTest, ACheckpointGoesToTheNextAttemptAndToAContinuation) {
  Submit("a");
  Member first = Take();
  EXPECT_FALSE(first.lease.is_shared);
  store_->Record(first.lease, first.Saving(Live("old"), {}, true));
  store_->Release(first.lease, first.Saving(Live("new"), {}, true), "drained", false);
  const Member second = Take();
  EXPECT_THAT(second.news.frontiers, ElementsAre("new"));
  EXPECT_TRUE(second.news.is_all);
  store_->Finish(second.lease, {}, Ending(v1::STATUS_TIME_LIMIT));

  SubmitWide("b", 1, "", "a");
  store_->Delete("a");
  EXPECT_EQ(Job("b").progress().bound(), 0.5);
  const Member third = Take();
  EXPECT_THAT(third.news.frontiers, ElementsAre("new"));
  store_->Finish(third.lease, {}, Point(1, v1::STATUS_OPTIMAL));
  SubmitWide("c", 1, "", "b");
  EXPECT_THAT(Take().news.frontiers, IsEmpty());
}

TEST_P(CrewTest, AFrontierCountsAsStorage) {
  Submit("a");
  const Member only = Take();
  const std::int64_t before = Job("a").stored_bytes();
  for (int k = 0; k < 2; ++k) store_->Record(only.lease, only.Saving(Live(std::string(5000, 'x')), {}, true));
  EXPECT_EQ(Job("a").stored_bytes(), before + 5000);
}

TEST_P(CrewTest, TheBoundOfAJobNeverFallsBack) {
  Submit("a");
  Update update{.event = v1::Event()};
  for (const double bound : {3, 2}) {
    update.event->mutable_progress()->set_bound(bound);
    store_->Release(ClaimOne(), update, "it broke", false);
    EXPECT_EQ(Job("a").progress().bound(), 3);
  }
  store_->Finish(ClaimOne(), {}, Point(4, v1::STATUS_TIME_LIMIT));
  EXPECT_EQ(Job("a").result().bound(), 3);
  EXPECT_EQ(Job("a").result().gap(), 0.25);
}

TEST_P(CrewTest, AnIdleWorkerIsGivenNodesAndTheLeaderGathersWhatIsSpent) {
  SubmitWide("a", 2);
  Member leader = Take("first");
  EXPECT_FALSE(HasWork()) << "there is no tree yet";
  leader.Work();
  EXPECT_FALSE(leader.news.wants_nodes);
  Member helper = Take("second");
  EXPECT_FALSE(HasWork()) << "it has its two machines";
  EXPECT_THAT(Job("a").helpers(), ElementsAre("second"));
  leader.Work();
  EXPECT_TRUE(leader.news.wants_nodes);
  leader.Confer(leader.Saving(Live("left", 1), {Live("right", 2)}, true));
  EXPECT_FALSE(leader.news.wants_nodes || leader.news.is_all);
  helper.Confer();
  EXPECT_THAT(helper.news.frontiers, ElementsAre("right"));

  helper.Work(3, /*nodes=*/70);
  leader.Work(4);
  EXPECT_EQ(std::tie(leader.news.bound, leader.news.nodes_elsewhere), std::tuple(3, 70));
  leader.Confer(leader.Saving(Spent("left")));
  EXPECT_FALSE(leader.news.is_all);
  helper.Work();
  EXPECT_TRUE(helper.news.wants_nodes);
  helper.Confer(helper.Saving(Spent("right")));
  EXPECT_FALSE(helper.news.is_all);
  leader.Confer();
  EXPECT_THAT(leader.news.frontiers, ElementsAre("right"));
  EXPECT_TRUE(leader.news.is_all);
  EXPECT_EQ(helper.Confer(), LeaseState::kLost);
}

TEST_P(CrewTest, ALeaderAtWorkGetsTheSpentPartOfAHelperThatHasLeft) {
  auto [leader, helper] = Split();
  store_->Release(helper.lease, helper.Saving(Spent("proof")), "its solve ended", false);
  leader.Work();
  EXPECT_THAT(leader.news.frontiers, ElementsAre("proof"));
}

TEST_P(CrewTest, ADeliveryIsKeptUntilACheckpointHasTakenItIn) {
  auto [leader, helper] = Split();
  helper.news.deliveries = 0;  // The answer was lost.
  helper.Confer();
  EXPECT_THAT(helper.news.frontiers, ElementsAre("right"));
  helper.news.deliveries = 0;
  store_->Release(helper.lease, helper.Saving(Spent("earlier")), "drained", false);
  leader.Confer(leader.Saving(Spent("left")));
  EXPECT_THAT(leader.news.frontiers, UnorderedElementsAre("right", "earlier"));
}

TEST_P(CrewTest, OnlyTheBestPointIsKeptAndItSpreads) {
  auto [leader, helper] = Split();
  helper.Confer({.incumbent = Point(5)});
  leader.Confer({.incumbent = Point(6)});
  EXPECT_EQ(leader.news.incumbent.value().brief().objective(), 5);
  store_->Confer(leader.lease, {}, {leader.news.deliveries, 5}, leader.news);
  EXPECT_FALSE(leader.news.incumbent);
  EXPECT_FALSE(store_->Finish(helper.lease, {}, Point(5, v1::STATUS_OPTIMAL)));
}

TEST_P(CrewTest, HelpersOutlastTheirLeaderButDoNotKeepItsLeaseAlive) {
  if (!IsPostgres()) GTEST_SKIP() << "leases run out only in a store that is shared";
  auto [leader, helper] = Split();
  std::this_thread::sleep_for(std::chrono::milliseconds(5));
  const std::int64_t time = store_->Clock();
  helper.Confer(helper.Saving(Live("right, later", 2)));
  EXPECT_EQ(store_->ExpireLeases(time + 29'999), 1);
  EXPECT_EQ(leader.Confer(), LeaseState::kLost);
  EXPECT_EQ(helper.Confer(), LeaseState::kHeld);
  Member next = Take();
  EXPECT_THAT(next.news.frontiers, ElementsAre("left"));
  EXPECT_FALSE(next.news.is_all);

  store_->ExpireLeases(store_->Clock() + 30'001);
  EXPECT_EQ(helper.Confer(helper.Saving(Spent("too late"))), LeaseState::kLost);
  EXPECT_THAT(Take().news.frontiers, ElementsAre("left", "right, later"));
}

TEST_P(CrewTest, AContinuationThatCannotHoldAllPartsGetsThemInTurn) {
  Reopen({.frontier_mebibytes = 1});
  auto [leader, helper] = Split();
  const std::string large(1 << 20, 'x');
  EXPECT_EQ(store_->DismissHelpers(leader.lease), 1);
  EXPECT_EQ(helper.Confer(), LeaseState::kCancelRequested);
  store_->Release(helper.lease, helper.Saving(Live(large, 2)), "it has saved its part", false);
  EXPECT_EQ(store_->DismissHelpers(leader.lease), 0);
  EXPECT_FALSE(HasWork());
  store_->Finish(leader.lease, {}, Ending(v1::STATUS_TIME_LIMIT));
  EXPECT_EQ(Job("a").result().bound(), 1);

  SubmitWide("b", 1, "", "a");
  Member only = Take();
  EXPECT_THAT(only.news.frontiers, ElementsAre("left"));
  EXPECT_TRUE(only.lease.is_shared);
  only.Confer(only.Saving(Spent("left")));
  EXPECT_TRUE(only.news.is_all && only.news.frontiers == std::vector{large});
}

TEST_P(CrewTest, NoHelperJoinsBeforeTheLeaderHasFoundTheFrontierToFit) {
  auto [leader, helper] = Split();
  store_->Finish(leader.lease, {}, Ending(v1::STATUS_TIME_LIMIT));
  SubmitWide("b", 4, "", "a");
  Member next = Take();
  EXPECT_FALSE(HasWork());
  next.Work();
  EXPECT_TRUE(HasWork());
}

TEST_P(CrewTest, ALeaderThatStartsOverTakesThePlaceOfEveryPart) {
  auto [leader, helper] = Split();
  helper.Confer(helper.Saving(Live("helper's"), {}, true));
  leader.Confer();
  EXPECT_FALSE(leader.news.is_all);
  leader.Confer(leader.Saving(Live("all"), {}, true));
  EXPECT_TRUE(leader.news.is_all);
  EXPECT_EQ(helper.Confer(), LeaseState::kLost);
}

TEST_P(CrewTest, APartThatHasGoneMissingIsPassedOnAsDamage) {
  auto [leader, helper] = Split();
  store_->Release(helper.lease, {}, "drained", false);
  store_->Release(leader.lease, {}, "drained", false);
  store_.reset();
  OpenDatabase()->Connect()->Query("DELETE FROM parts WHERE part = (SELECT MAX(part) FROM parts)", {});
  Reopen();
  EXPECT_THAT(Take().news.frontiers, ElementsAre("left", ""));
}

TEST_P(CrewTest, HelpersThatKeepFailingCostTheJobItsSeats) {
  Reopen({.max_failures = 2});
  auto [leader, helper] = Split();
  store_->Release(helper.lease, {}, "it broke", true);
  store_->Release(Take().lease, {}, "it broke", true);
  EXPECT_FALSE(HasWork());
  EXPECT_EQ(Job("a").state(), v1::STATE_RUNNING);
  EXPECT_THAT(store_->Events("a", 0, 100).back().log(0), HasSubstr("leaves the search: it broke"));
}

TEST_P(CrewTest, HelpersCountAgainstTheirOwnersShare) {
  Reopen({.max_slots_per_user = 2});
  Split(8, "ann");
  EXPECT_EQ(store_->LoadByUser().at(0).busy_slots(), 2);
  Submit("own", "ann");
  EXPECT_FALSE(HasWork());
}

TEST_P(CrewTest, AHelperMakesRoomForAUserWithFewerSlots) {
  auto [leader, helper] = Split(8, "ann");
  Member other = Take();
  Submit("b1", "ben");
  EXPECT_EQ(Take().lease.id, "b1") << "a job goes before another helper";
  Submit("b2", "ben");
  AgeTheQueue();
  EXPECT_EQ(helper.Work(), LeaseState::kCancelRequested);
  EXPECT_EQ(other.Work(), LeaseState::kHeld) << "one is enough";
  store_->Release(helper.lease, {}, "it has saved its part", false);
  EXPECT_EQ(Take().lease.id, "b2");
  Submit("b3", "ben");
  EXPECT_EQ(Take().lease.id, "b3");
  Submit("b4", "ben");
  EXPECT_TRUE(Take().lease.IsHelper()) << "now it is her turn";
}

TEST_P(CrewTest, HelpersStayUnlessTheirSlotsWouldLetAJobStart) {
  SubmitWide("a", 8, "ann");
  Member leader(*store_, store_->ClaimNext(4, 4, "w").value());
  leader.Work();
  std::vector<Member> helpers;
  for (int free = 3; free > 0; --free) helpers.emplace_back(*store_, store_->ClaimNext(free, 4, "w").value());
  const auto count_leaving = [&] {
    return std::ranges::count_if(helpers, [](Member& helper) { return helper.Work() != LeaseState::kHeld; });
  };
  Submit("too wide", "ben", 0, /*threads=*/8);
  AgeTheQueue();
  EXPECT_EQ(count_leaving(), 0);

  Submit("fits", "cat", 0, /*threads=*/2);
  AgeTheQueue();
  for (int free = 1; free <= 2; ++free) {
    EXPECT_FALSE(free > 1 && store_->ClaimNext(1, 4, "w")) << "a helper takes back the slot";
    EXPECT_EQ(count_leaving(), free);
    store_->Release(helpers[free - 1].lease, {}, "it has saved its part", false);
  }
  EXPECT_EQ(store_->ClaimNext(2, 4, "w").value().lease.id, "fits");
  EXPECT_EQ(helpers[2].Work(), LeaseState::kHeld);
}

TEST_P(CrewTest, ARestartOfTheOnlyServerFreesEveryPart) {
  if (IsPostgres()) GTEST_SKIP() << "there, other servers may still hold them";
  Split();
  Reopen();
  EXPECT_THAT(Job("a").helpers(), IsEmpty());
  EXPECT_THAT(Take().news.frontiers, ElementsAre("left", "right"));
}

INSTANTIATE_TEST_SUITE_P(Each, CrewTest, testing::ValuesIn(Databases()), [](const auto& test) { return test.param; });

}  // namespace
}  // namespace minlp::server
