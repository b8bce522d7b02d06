#pragma once

#include "server/store/frontier_parts.h"

namespace minlp::server {

/// The option `machines`.
int MachinesOf(const v1::Job& job);

/// The attempts that search one locked job, each in a seat, and the parts that they hold. The job's own attempt leads:
/// it alone reports progress, and ends the job. Helpers come and go. Whoever changes a crew calls Save, and then saves
/// the job's row.
class Crew {
 public:
  static constexpr std::int64_t kLeader = 0;

  /// Whether the job may have a crew. Most have none, and need no query for it.
  static bool MayExist(JobRow& row);
  /// Seats the attempt that has claimed the job. `start` is the job's best point.
  static void SeatLeader(JobRow& row, const std::optional<PackedResult>& start);
  /// For a job that ends.
  static void Disband(JobRow& row);

  explicit Crew(JobRow& row);

  bool Has(std::int64_t seat) const;
  bool HasVacancy() const { return vacancies_ > 0 && !row_.job().cancel_requested(); }
  /// Whether a helper is to save its part and go.
  bool IsDismissed(std::int64_t seat) const;
  /// The lowest of any part.
  double Bound() const { return parts_.all().empty() || !parts_.IsComplete() ? kNoBound : parts_.all()[0].bound; }

  /// Returns the new helper's seat.
  std::int64_t Join(const std::string& worker, int slots, std::int64_t lease_milliseconds);
  /// Sets the seat's parts free. Once `max_failures` helpers have failed, each failure costs the job a seat.
  void Leave(std::int64_t seat, const std::string& cause, bool is_failure = false, int max_failures = 0);
  /// Removes the helpers whose lease had run out at `time`, and returns how many.
  int Expire(std::int64_t time, const std::string& cause);
  void Dismiss(std::int64_t seat);
  /// Dismisses all helpers, and takes no more. Returns how many still hold open nodes.
  int Close();

  void Renew(std::int64_t seat, std::int64_t lease_milliseconds);
  /// Whether it is the best of the job, in which case the other seats are told.
  bool TakePoint(const PackedResult& point);
  void TakeCheckpoint(std::int64_t seat, const SearchCheckpoint& checkpoint);
  void TakeStanding(std::int64_t seat, const Standing& standing);
  /// Hands the seat parts if it needs them, up to about `most_bytes`.
  Briefing Brief(std::int64_t seat, const Inquiry& inquiry, std::int64_t most_bytes);

  /// Asks busy seats for the nodes that idle ones need, and offers the seats that the job could use.
  void Save();

 private:
  struct Seat {
    std::int64_t number = kLeader;
    std::string worker;
    std::int64_t lease_until = 0, nodes = 0, open_nodes = 0;
    bool is_asked = false, is_dismissed = false;
    bool has_changed = false;
  };
  using Part = FrontierParts::Part;

  Seat& Change(std::int64_t seat);
  bool Holds(std::int64_t seat, bool open_nodes) const;
  bool IsHungry(const Seat& seat) const { return seat.open_nodes == 0 && !Holds(seat.number, true); }
  std::int64_t Helpers() const { return std::ssize(seats_) - (Has(kLeader) ? 1 : 0); }
  std::int64_t OpenNodes() const;
  void Remove(std::int64_t seat);
  void RemoveHelpersWithParts();
  std::vector<std::int64_t> PartsFor(const Seat& seat, bool is_first, std::int64_t most_bytes);
  void AskForNodes();

  JobRow& row_;
  Transaction& transaction_;
  FrontierParts parts_;
  std::vector<Seat> seats_;
  std::int64_t vacancies_ = 0, last_seat_ = 0, failures_ = 0, lost_seats_ = 0;
  std::int64_t departed_nodes_ = 0;  // Of the helpers that have left.
  double best_ = -kNoBound;
  bool is_closed_ = false;
  std::vector<std::int64_t> stored_;  // The columns of the crew's row, as they were read.
};

}  // namespace minlp::server
