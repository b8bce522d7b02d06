// The store's side that faces workers: claims, leases and the end of a job.

#include <algorithm>

#include "proto/convert.h"
#include "server/store/job_row.h"
#include "server/store/store.h"

namespace minlp::server {
namespace {

std::optional<JobRow> LockNextInQueue(Transaction& transaction) {
  const Rows round = transaction.Query(
      "SELECT name FROM users WHERE (SELECT number FROM jobs WHERE state = 1 AND owner = name"
      " ORDER BY priority DESC, number LIMIT 1) IS NOT NULL ORDER BY turn, name");
  for (const Row& user : round) {
    std::vector<JobRow> first = JobRow::Select(
        transaction,
        "WHERE state = 1 AND owner = $1 ORDER BY priority DESC, number LIMIT 1" + transaction.dialect().lock_free,
        {user[0].bytes});
    if (!first.empty()) return std::move(first[0]);
  }
  return std::nullopt;
}

/// The job with `update` applied, if the lease still holds.
std::optional<JobRow> Apply(Transaction& transaction, const Lease& lease, const Update& update) {
  std::optional<JobRow> row = JobRow::Lock(transaction, lease.id);
  if (!row || row->job().state() != v1::STATE_RUNNING || row->job().attempts() != lease.attempt) return std::nullopt;
  if (update.incumbent) row->StoreResult(*update.incumbent);
  if (update.event) row->Append(*update.event);
  return row;
}

}  // namespace

int SlotsFor(const v1::Job& job, int all_slots) { return std::clamp(job.options().threads(), 1, all_slots); }

std::optional<Claim> Store::ClaimNext(int free_slots, int all_slots) {
  Transaction transaction(writer_, notifier_);
  std::optional<JobRow> row = LockNextInQueue(transaction);
  if (!row || SlotsFor(row->job(), all_slots) > free_slots) return std::nullopt;
  v1::Job& job = row->job();
  job.set_state(v1::STATE_RUNNING);
  job.set_attempts(job.attempts() + 1);
  *job.mutable_start_time() = Now();
  row->Append({});
  row->Save(LeaseMilliseconds());
  Rows input = transaction.Query("SELECT input FROM inputs WHERE number = $1", {row->number()});
  Claim claim{{job.id(), job.attempts()}, job, std::move(input.at(0)[0].bytes), row->LoadResult()};
  transaction.Query("UPDATE users SET turn = (SELECT MAX(turn) FROM users) + 1 WHERE name = $1", {job.owner()});
  transaction.Commit();
  return claim;
}

LeaseState Store::Record(const Lease& lease, const Update& update) {
  Transaction transaction(writer_, notifier_);
  std::optional<JobRow> row = Apply(transaction, lease, update);
  if (!row) return LeaseState::kLost;
  row->Save(LeaseMilliseconds());
  transaction.Commit();
  return row->job().cancel_requested() ? LeaseState::kCancelRequested : LeaseState::kHeld;
}

bool Store::Finish(const Lease& lease, const Update& update, const v1::Result& result) {
  Transaction transaction(writer_, notifier_);
  std::optional<JobRow> row = Apply(transaction, lease, update);
  if (!row) return false;
  row->End(result);
  row->Save(0);
  transaction.Commit();
  return true;
}

bool Store::Release(const Lease& lease, const Update& update, const std::string& cause, bool is_failure) {
  Transaction transaction(writer_, notifier_);
  std::optional<JobRow> row = Apply(transaction, lease, update);
  if (!row) return false;
  row->Interrupt(cause, is_failure, policy_.max_failures);
  row->Save(0);
  transaction.Commit();
  return true;
}

int Store::ExpireLeases() {
  // Where no other process can work, every running job has a live thread here, however late its last write.
  if (!database_->IsShared()) return 0;
  return InterruptRunning(" AND lease_until < " + database_->dialect().now, "the worker stopped answering",
                          /*is_failure=*/true);
}

int Store::InterruptRunning(const std::string& condition, const std::string& cause, bool is_failure) {
  Transaction transaction(writer_, notifier_);
  std::vector<JobRow> rows =
      JobRow::Select(transaction, "WHERE state = 2" + condition + transaction.dialect().lock_free, {});
  for (JobRow& row : rows) {
    row.Interrupt(cause, is_failure, policy_.max_failures);
    row.Save(0);
  }
  transaction.Commit();
  return static_cast<int>(rows.size());
}

}  // namespace minlp::server
