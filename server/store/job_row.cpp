#include "server/store/job_row.h"

#include <chrono>

#include "proto/convert.h"
#include "server/store/topics.h"

namespace minlp::server {
namespace {

v1::State FinalState(v1::Status status) {
  if (status == v1::STATUS_CANCELLED) return v1::STATE_CANCELLED;
  return status == v1::STATUS_ERROR ? v1::STATE_FAILED : v1::STATE_DONE;
}

/// Whether `result` leaves open that a point from an earlier attempt is better than its own.
bool IsOpen(const v1::Result& result) {
  return result.status() != v1::STATUS_OPTIMAL && result.status() != v1::STATUS_INFEASIBLE &&
         result.status() != v1::STATUS_UNBOUNDED && result.status() != v1::STATUS_INFEASIBLE_OR_UNBOUNDED;
}

void TakePoint(v1::Result from, v1::Result& to) {
  to.set_objective(from.objective());
  to.set_violation(from.violation());
  to.mutable_values()->Swap(from.mutable_values());
  to.mutable_names()->Swap(from.mutable_names());
  if (to.has_bound()) to.set_gap(RelativeGap(to.objective(), to.bound()));
  if (to.status() == v1::STATUS_UNKNOWN) to.set_status(v1::STATUS_FEASIBLE);
}

v1::Event LogEvent(const std::string& line) {
  v1::Event event;
  event.add_log(line);
  return event;
}

}  // namespace

google::protobuf::Timestamp Now() {
  using std::chrono::milliseconds;
  const auto now = duration_cast<milliseconds>(std::chrono::system_clock::now().time_since_epoch()).count();
  google::protobuf::Timestamp time;
  time.set_seconds(now / 1000);
  time.set_nanos(static_cast<int>(now % 1000) * 1'000'000);
  return time;
}

std::optional<v1::Result> LoadResult(Session& session, std::int64_t number) {
  const Rows rows = session.Query("SELECT result FROM results WHERE number = $1", {number});
  if (rows.empty()) return std::nullopt;
  return Parsed<v1::Result>(rows[0][0]);
}

std::vector<JobRow> JobRow::Select(Transaction& transaction, const std::string& clause, const Parameters& parameters) {
  std::vector<JobRow> jobs;
  for (const Row& row : transaction.Query("SELECT number, job, failures FROM jobs " + clause, parameters)) {
    jobs.emplace_back(transaction, row[0].integer, Parsed<v1::Job>(row[1]), row[2].integer);
  }
  return jobs;
}

std::optional<JobRow> JobRow::Lock(Transaction& transaction, const std::string& id) {
  std::vector<JobRow> jobs = Select(transaction, "WHERE id = $1" + transaction.dialect().lock, {id});
  if (jobs.empty()) return std::nullopt;
  return std::move(jobs[0]);
}

JobRow::JobRow(Transaction& transaction, std::int64_t number, v1::Job job, std::int64_t failures)
    : transaction_(&transaction), number_(number), job_(std::move(job)), failures_(failures) {}

void JobRow::Append(v1::Event event) {
  job_.set_last_event(job_.last_event() + 1);
  if (event.has_progress()) *job_.mutable_progress() = event.progress();
  event.set_sequence(job_.last_event());
  event.set_state(job_.state());
  *event.mutable_time() = Now();
  transaction_->Query("INSERT INTO events VALUES ($1, $2, $3)",
                      {number_, event.sequence(), Bytes{event.SerializeAsString()}});
  transaction_->Announce(EventsTopic(job_.id()));
}

std::optional<v1::Result> JobRow::LoadResult() const { return server::LoadResult(*transaction_, number_); }

void JobRow::StoreResult(const v1::Result& result) {
  transaction_->Query("INSERT INTO results VALUES ($1, $2) ON CONFLICT (number) DO UPDATE SET result = excluded.result",
                      {number_, Bytes{result.SerializeAsString()}});
}

void JobRow::End(v1::Result result) {
  if (IsOpen(result)) {
    std::optional<v1::Result> stored = LoadResult();
    if (stored && IsBetter(*stored, result, job_.model_summary())) TakePoint(std::move(*stored), result);
  }
  StoreResult(result);
  result.clear_values();
  result.clear_names();
  result.clear_statistics();
  job_.set_state(FinalState(result.status()));
  *job_.mutable_result() = std::move(result);
  *job_.mutable_end_time() = Now();
  Append({});
}

void JobRow::Interrupt(const std::string& cause, bool is_failure, int max_failures) {
  if (is_failure) ++failures_;
  if (job_.cancel_requested()) return End(ResultSoFar(v1::STATUS_CANCELLED, job_.progress(), ""));
  if (is_failure && failures_ >= max_failures) {
    const std::string attempts = std::to_string(failures_) + (failures_ == 1 ? " attempt" : " attempts");
    return End(ResultSoFar(v1::STATUS_ERROR, job_.progress(), cause + "; gave up after " + attempts));
  }
  job_.set_state(v1::STATE_QUEUED);
  Append(LogEvent(cause + "; the job is queued again"));
  transaction_->Announce(kQueueTopic);
}

void JobRow::Save(std::int64_t lease_milliseconds) {
  const std::string& now = transaction_->dialect().now;
  transaction_->Query("UPDATE jobs SET state = $2, job = $3, failures = $4, lease_until = " + now +
                          " + $5, end_time = " + (HasEnded(job_.state()) ? now : "NULL") + " WHERE number = $1",
                      {number_, job_.state(), Bytes{job_.SerializeAsString()}, failures_, lease_milliseconds});
}

}  // namespace minlp::server
