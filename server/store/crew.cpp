#include "server/store/crew.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "server/store/topics.h"
#include "solver/model/options.h"

namespace minlp::server {
namespace {

/// A part that holds the job's bound down, and that no helper has taken for this long, goes to the leader.
constexpr std::int64_t kMillisecondsForHelpers = 3000;

double Minimised(const v1::Job& job, double objective) {
  return job.model_summary().maximize() ? -objective : objective;
}

bool IsFreeAndOpen(const FrontierParts::Part& part) {
  return part.holder == FrontierParts::kFree && part.open_nodes > 0;
}

}  // namespace

int MachinesOf(const v1::Job& job) {
  const auto& settings = job.options().settings();
  const auto found = settings.find("machines");
  if (found == settings.end()) return 1;
  Options options;
  options.Set(found->first, found->second);
  return options.machines;
}

bool Crew::MayExist(JobRow& row) { return row.frontier_bytes() > 0 || MachinesOf(row.job()) > 1; }

void Crew::SeatLeader(JobRow& row, const std::optional<PackedResult>& start) {
  const bool has_point = start && start->brief().has_objective();
  const double best = has_point ? Minimised(row.job(), start->brief().objective()) : -kNoBound;
  Transaction& transaction = row.transaction();
  // An attempt counts its nodes from zero, and the helpers of the last one may still be there.
  const std::int64_t nodes =
      transaction.QueryInteger("SELECT CAST(SUM(nodes) AS BIGINT) FROM seats WHERE number = $1", {row.number()});
  transaction.Query(
      "INSERT INTO crews VALUES ($1, 0, 0, 0, 0, $2, $3, 0) ON CONFLICT (number) DO UPDATE"
      " SET departed_nodes = excluded.departed_nodes, best = excluded.best, is_closed = 0",
      {row.number(), -nodes, ToColumn(best)});
  transaction.Query("INSERT INTO seats VALUES ($1, 0, '', 0, 0, 0, 0, 0, 0)", {row.number()});
  FrontierParts(row).Free(kLeader);  // An attempt that had no crew has left its part as it was.
}

void Crew::Disband(JobRow& row) {
  row.transaction().Query("DELETE FROM crews WHERE number = $1", {row.number()});
  row.transaction().Announce(CrewTopic(row.job().id()));
  row.job().clear_helpers();
}

Crew::Crew(JobRow& row) : row_(row), transaction_(row.transaction()), parts_(row) {
  const Rows crew = transaction_.Query(
      "SELECT vacancies, last_seat, failures, lost_seats, departed_nodes, best, is_closed FROM crews WHERE number = $1",
      {row.number()});
  if (crew.empty()) return;
  for (const Cell& cell : crew[0]) stored_.push_back(cell.integer);
  std::tie(vacancies_, last_seat_, failures_, lost_seats_, departed_nodes_) =
      std::tie(stored_[0], stored_[1], stored_[2], stored_[3], stored_[4]);
  best_ = FromColumn(stored_[5]);
  is_closed_ = stored_[6] != 0;
  for (const Row& seat :
       transaction_.Query("SELECT seat, worker, lease_until, nodes, open_nodes, is_asked, is_dismissed"
                          " FROM seats WHERE number = $1 ORDER BY seat",
                          {row.number()})) {
    seats_.push_back({seat[0].integer, seat[1].bytes, seat[2].integer, seat[3].integer, seat[4].integer,
                      seat[5].integer != 0, seat[6].integer != 0});
  }
}

bool Crew::Has(std::int64_t seat) const { return std::ranges::count(seats_, seat, &Seat::number) > 0; }

bool Crew::IsDismissed(std::int64_t seat) const { return std::ranges::find(seats_, seat, &Seat::number)->is_dismissed; }

Crew::Seat& Crew::Change(std::int64_t seat) {
  Seat& found = *std::ranges::find(seats_, seat, &Seat::number);
  found.has_changed = true;
  return found;
}

bool Crew::Holds(std::int64_t seat, bool open_nodes) const {
  return std::ranges::any_of(
      parts_.all(), [&](const Part& part) { return part.holder == seat && (!open_nodes || part.open_nodes > 0); });
}

std::int64_t Crew::OpenNodes() const {
  std::int64_t count = 0;
  for (const Seat& seat : seats_) count += seat.open_nodes;
  for (const Part& part : parts_.all()) count += IsFreeAndOpen(part) ? part.open_nodes : 0;
  return count;
}

std::int64_t Crew::Join(const std::string& worker, int slots, std::int64_t lease_milliseconds) {
  seats_.push_back({++last_seat_, worker});
  transaction_.Query("INSERT INTO seats VALUES ($1, $2, $3, $4, " + transaction_.dialect().now + " + $5, 0, 0, 0, 0)",
                     {row_.number(), last_seat_, worker, slots, lease_milliseconds});
  row_.job().add_helpers(worker);
  row_.Log("the worker " + worker + " joins the search");
  return last_seat_;
}

void Crew::Remove(std::int64_t seat) {
  const auto found = std::ranges::find(seats_, seat, &Seat::number);
  if (seat != kLeader) departed_nodes_ += found->nodes;
  seats_.erase(found);
  parts_.Free(seat);
  transaction_.Query("DELETE FROM seats WHERE number = $1 AND seat = $2", {row_.number(), seat});
  transaction_.Announce(SeatTopic(row_.job().id(), seat));
  row_.job().clear_helpers();
  for (const Seat& other : seats_) {
    if (other.number != kLeader) row_.job().add_helpers(other.worker);
  }
}

void Crew::RemoveHelpersWithParts() {
  for (const Seat& seat : std::vector(seats_)) {
    if (seat.number != kLeader && Holds(seat.number, false)) Remove(seat.number);
  }
}

void Crew::Leave(std::int64_t seat, const std::string& cause, bool is_failure, int max_failures) {
  if (!Has(seat)) return;
  if (seat != kLeader) row_.Log("the worker " + Change(seat).worker + " leaves the search: " + cause);
  if (is_failure && ++failures_ >= max_failures) ++lost_seats_;
  Remove(seat);
}

int Crew::Expire(std::int64_t time, const std::string& cause) {
  int count = 0;
  for (const Seat& seat : std::vector(seats_)) {
    if (seat.number == kLeader || seat.lease_until >= time) continue;
    Leave(seat.number, cause);
    ++count;
  }
  return count;
}

void Crew::Dismiss(std::int64_t seat) {
  if (IsDismissed(seat)) return;
  Change(seat).is_dismissed = true;
  transaction_.Announce(SeatTopic(row_.job().id(), seat));
}

int Crew::Close() {
  is_closed_ = true;
  int busy = 0;
  for (const Seat& seat : seats_) {
    if (seat.number == kLeader) continue;
    Dismiss(seat.number);
    busy += Holds(seat.number, true) ? 1 : 0;
  }
  return busy;
}

void Crew::Renew(std::int64_t seat, std::int64_t lease_milliseconds) {
  transaction_.Query(
      "UPDATE seats SET lease_until = " + transaction_.dialect().now + " + $3 WHERE number = $1 AND seat = $2",
      {row_.number(), seat, lease_milliseconds});
}

bool Crew::TakePoint(const PackedResult& point) {
  const double value = Minimised(row_.job(), point.brief().objective());
  if (!(value < best_)) return false;
  best_ = value;
  if (seats_.size() > 1) transaction_.Announce(CrewTopic(row_.job().id()));
  return true;
}

void Crew::TakeCheckpoint(std::int64_t seat, const SearchCheckpoint& checkpoint) {
  const bool replaces_all = checkpoint.is_all && seat == kLeader;
  if (replaces_all) RemoveHelpersWithParts();
  parts_.Replace(seat, checkpoint, replaces_all);
  if (!checkpoint.given.empty()) Change(seat).is_asked = false;
}

void Crew::TakeStanding(std::int64_t seat, const Standing& standing) {
  Seat& own = Change(seat);
  own.nodes = standing.nodes;
  own.open_nodes = standing.open_nodes;
  own.is_asked = own.is_asked && standing.open_nodes > 0;
  parts_.RaiseBounds(seat, standing);
}

std::vector<std::int64_t> Crew::PartsFor(const Seat& seat, bool is_first, std::int64_t most_bytes) {
  const bool leads = seat.number == kLeader, is_hungry = IsHungry(seat);
  const bool is_over = leads && is_hungry && std::ranges::none_of(parts_.all(), &Part::open_nodes);
  if (is_over) RemoveHelpersWithParts();
  std::vector<std::int64_t> chosen;
  for (const Part& part : parts_.all()) {
    if (part.holder == seat.number && part.open_nodes > 0) break;  // The rest have bounds no lower than its own.
    if (!IsFreeAndOpen(part)) continue;
    if (!is_hungry && !(leads && part.idle_milliseconds >= kMillisecondsForHelpers)) break;
    // A leader begins with all that it can, since no helper may come.
    if (!chosen.empty() && !(leads && is_first && part.bytes <= most_bytes)) break;
    chosen.push_back(part.number);
    most_bytes -= part.bytes;
  }
  // Parts that are spent have only a bound and a point, and go along with any other. A leader at work takes them at
  // once, since that bound may be a helper's proof.
  if (chosen.empty() && !is_over && (!leads || is_hungry)) return chosen;
  for (const Part& part : parts_.all()) {
    if (part.holder == FrontierParts::kFree && part.open_nodes == 0) chosen.push_back(part.number);
  }
  return chosen;
}

Briefing Crew::Brief(std::int64_t seat, const Inquiry& inquiry, std::int64_t most_bytes) {
  Briefing briefing{.deliveries = inquiry.deliveries};
  const auto is_new = [&](const Part& part) { return part.holder == seat && part.delivery > inquiry.deliveries; };
  // A delivery whose answer was lost is made again.
  if (std::ranges::none_of(parts_.all(), is_new) && !IsDismissed(seat)) {
    for (const std::int64_t part : PartsFor(Seat(Change(seat)), inquiry.deliveries == 0, most_bytes)) {
      parts_.Hand(part, seat, inquiry.deliveries + 1);
      Change(seat).open_nodes += std::ranges::find(parts_.all(), part, &Part::number)->open_nodes;
    }
  }
  for (const Part& part : parts_.all()) {
    if (!is_new(part)) continue;
    briefing.frontiers.push_back(parts_.Load(part.number));
    briefing.deliveries = part.delivery;
  }
  const Seat& own = Change(seat);
  briefing.wants_nodes = own.is_asked;
  if (best_ < (inquiry.objective ? Minimised(row_.job(), *inquiry.objective) : -kNoBound)) {
    briefing.incumbent = row_.LoadResult();
  }
  if (seat != kLeader) {
    if (IsHungry(own) && Helpers() > OpenNodes()) Dismiss(seat);
    return briefing;
  }
  briefing.is_all = std::ranges::count(parts_.all(), kLeader, &Part::holder) == std::ssize(parts_.all());
  // The solver sets an empty one aside as damaged, and so searches everything.
  if (briefing.is_all && !parts_.IsComplete()) briefing.frontiers.emplace_back();
  briefing.bound = Bound();
  briefing.open_nodes_elsewhere = OpenNodes() - own.open_nodes;
  briefing.nodes_elsewhere = departed_nodes_ - own.nodes;
  for (const Seat& other : seats_) briefing.nodes_elsewhere += other.nodes;
  return briefing;
}

void Crew::AskForNodes() {
  const std::string& id = row_.job().id();
  std::int64_t offered = std::ranges::count_if(parts_.all(), IsFreeAndOpen), needed = 0;
  std::vector<Seat*> donors;
  for (Seat& seat : seats_) {
    if (seat.is_dismissed) continue;
    if (IsHungry(seat) && offered-- > 0) {
      transaction_.Announce(SeatTopic(id, seat.number));
    } else if (IsHungry(seat)) {
      ++needed;
    }
    needed -= seat.is_asked ? 1 : 0;
    if (!seat.is_asked && seat.open_nodes > 1) donors.push_back(&seat);
  }
  std::ranges::stable_sort(donors, std::greater(), &Seat::open_nodes);
  for (std::int64_t k = 0; k < std::min<std::int64_t>(needed, std::ssize(donors)); ++k) {
    donors[k]->is_asked = donors[k]->has_changed = true;
    transaction_.Announce(SeatTopic(id, donors[k]->number));
  }
  // The last to run out of nodes may be a helper.
  const bool is_over = !parts_.all().empty() && std::ranges::none_of(parts_.all(), &Part::open_nodes);
  const auto is_elsewhere = [](const Part& part) { return part.holder != kLeader; };
  if (is_over && Has(kLeader) && IsHungry(seats_[0]) && std::ranges::any_of(parts_.all(), is_elsewhere)) {
    transaction_.Announce(SeatTopic(id, kLeader));
  }
}

void Crew::Save() {
  if (stored_.empty()) return;
  AskForNodes();
  for (const Seat& seat : seats_) {
    if (!seat.has_changed) continue;
    transaction_.Query(
        "UPDATE seats SET nodes = $3, open_nodes = $4, is_asked = $5, is_dismissed = $6 WHERE number = $1 AND seat = "
        "$2",
        {row_.number(), seat.number, seat.nodes, seat.open_nodes, seat.is_asked ? 1 : 0, seat.is_dismissed ? 1 : 0});
  }
  const std::int64_t useful = std::min<std::int64_t>(MachinesOf(row_.job()) - lost_seats_, OpenNodes()) - 1;
  // Until the leader has searched a node, the parts may be of other options than the job's.
  const bool is_open = !is_closed_ && Has(kLeader) && seats_[0].nodes > 0;
  const std::int64_t vacancies = !is_open ? 0 : std::max<std::int64_t>(0, useful - Helpers());
  if (vacancies > std::exchange(vacancies_, vacancies)) transaction_.Announce(kQueueTopic);
  const std::vector<std::int64_t> columns{vacancies_,      last_seat_,      failures_,         lost_seats_,
                                          departed_nodes_, ToColumn(best_), is_closed_ ? 1 : 0};
  if (columns == std::exchange(stored_, columns)) return;
  Parameters parameters(columns.begin(), columns.end());
  parameters.emplace_back(row_.number());
  transaction_.Query(
      "UPDATE crews SET vacancies = $1, last_seat = $2, failures = $3, lost_seats = $4, departed_nodes = $5, best = $6,"
      " is_closed = $7 WHERE number = $8",
      parameters);
}

}  // namespace minlp::server
