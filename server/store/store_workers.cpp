// Which workers live, and what becomes of the jobs of those that do not.

#include <algorithm>

#include "server/store/crew.h"
#include "server/store/store.h"

namespace minlp::server {
namespace {

std::vector<v1::Worker> WorkersIn(const Rows& rows) {
  std::vector<v1::Worker> workers;
  for (const Row& row : rows) workers.push_back(Parsed<v1::Worker>(row[0]));
  return workers;
}

}  // namespace

void Store::Announce(const v1::Worker& worker) {
  if (!IsShared()) {
    const std::scoped_lock lock(own_worker_mutex_);
    own_worker_ = {worker};
    return;
  }
  Session(writer_).Query("INSERT INTO workers VALUES ($1, " + database_->dialect().now +
                             ", $2) ON CONFLICT (id) DO UPDATE SET seen = excluded.seen, worker = excluded.worker",
                         {worker.id(), Bytes{worker.SerializeAsString()}});
}

void Store::Withdraw(const std::string& worker) {
  if (!IsShared()) return;
  // Those that vanished go too, once they are long past any lease.
  constexpr std::int64_t kTwoDays = 48 * 3600 * 1000;
  Session(writer_).Query("DELETE FROM workers WHERE id = $1 OR seen < " + database_->dialect().now + " - $2",
                         {worker, kTwoDays});
}

std::vector<v1::Worker> Store::Workers() {
  if (!IsShared()) {
    const std::scoped_lock lock(own_worker_mutex_);
    return own_worker_;
  }
  return WorkersIn(Session(reader_).Query(
      "SELECT worker FROM workers WHERE seen >= " + database_->dialect().now + " - $1 ORDER BY id",
      {LeaseMilliseconds()}));
}

std::int64_t Store::Clock() {
  // Statements that would write, and so need the same locks, but find no row.
  Session session(writer_);
  session.Query("DELETE FROM workers WHERE id = ''");
  session.Query("DELETE FROM jobs WHERE number = 0");
  return session.QueryInteger("SELECT " + database_->dialect().now);
}

int Store::ExpireLeases(std::int64_t time) {
  // Where no other process can work, every running job has a live thread here, however late its last write.
  if (!IsShared()) return 0;
  Transaction transaction(writer_, notifier_, {Purpose::kEnding});
  int expired = 0;
  for (JobRow& row :
       JobRow::Select(transaction, "WHERE state = 2 AND lease_until < $1" + transaction.dialect().lock_free, {time})) {
    const std::vector<v1::Worker> alive = WorkersIn(transaction.Query(
        "SELECT worker FROM workers WHERE id = $1 AND seen >= $2", {row.job().worker(), time - LeaseMilliseconds()}));
    if (!alive.empty() && std::ranges::count(alive[0].jobs(), row.job().id()) > 0) continue;
    row.Interrupt(alive.empty() ? "the worker stopped answering" : "the worker lost touch with the store",
                  /*is_failure=*/alive.empty(), policy_.max_failures);
    row.Save(0);
    ++expired;
  }
  const std::string silent = "WHERE number IN (SELECT number FROM seats WHERE seat > 0 AND lease_until < $1)";
  for (JobRow& row : JobRow::Select(transaction, silent + transaction.dialect().lock_free, {time})) {
    Crew crew(row);
    expired += crew.Expire(time, "it stopped answering");
    crew.Save();
    row.SaveWithSameLease();
  }
  transaction.Commit();
  return expired;
}

}  // namespace minlp::server
