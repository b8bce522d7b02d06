// The store's side that faces users. store_queue.cpp has the side that faces workers.

#include "server/store/store.h"

#include "proto/convert.h"
#include "server/base/error.h"
#include "server/store/job_row.h"
#include "server/store/schema.h"
#include "server/store/topics.h"

namespace minlp::server {
namespace {

// Queries spell states as numbers, so that the planners can use the partial indexes.
static_assert(v1::STATE_QUEUED == 1 && v1::STATE_RUNNING == 2);

int QueuePosition(Session& session, std::int64_t number, const v1::Job& job) {
  const std::int64_t own_ahead = session.QueryInteger(
      "SELECT (SELECT COUNT(*) FROM jobs WHERE state = 1 AND owner = $1 AND priority > $2) +"
      " (SELECT COUNT(*) FROM jobs WHERE state = 1 AND owner = $1 AND priority = $2 AND number < $3)",
      {job.owner(), job.priority(), number});
  // Each other user gets a turn for each of those, and one more if it comes first in the round.
  const Rows round = session.Query(
      "SELECT name, CASE WHEN name = $1 THEN 0 ELSE (SELECT COUNT(*) FROM jobs WHERE state = 1 AND owner = name) END"
      " FROM users ORDER BY turn, name",
      {job.owner()});
  std::int64_t ahead = own_ahead;
  bool comes_first = true;
  for (const Row& user : round) {
    if (user[0].bytes == job.owner()) comes_first = false;
    ahead += std::min(user[1].integer, own_ahead + (comes_first ? 1 : 0));
  }
  return static_cast<int>(ahead + 1);
}

/// The job in `row` (number, job), with its whole result or its place in the queue.
v1::Job Detailed(Session& session, const Row& row) {
  auto job = Parsed<v1::Job>(row[1]);
  if (job.state() == v1::STATE_QUEUED) job.set_queue_position(QueuePosition(session, row[0].integer, job));
  if (!HasEnded(job.state())) return job;
  if (auto result = LoadResult(session, row[0].integer)) *job.mutable_result() = std::move(*result);
  return job;
}

std::optional<v1::Job> FindRepeated(Session& session, const NewJob& request) {
  if (request.idempotency_key.empty()) return std::nullopt;
  const Rows rows = session.Query("SELECT number, job, fingerprint FROM jobs WHERE owner = $1 AND idempotency_key = $2",
                                  {request.job.owner(), request.idempotency_key});
  if (rows.empty()) return std::nullopt;
  if (rows[0][2].bytes != request.fingerprint) {
    throw Error(Code::kAlreadyExists, "idempotency_key: it was already used for a different request");
  }
  return Detailed(session, rows[0]);
}

void CheckRoom(Session& session, const std::string& owner, const QueuePolicy& policy) {
  // Counting takes as long as the queue is, and the span of the waiting jobs' numbers mostly makes it needless.
  const std::int64_t span = session.QueryInteger(
      "SELECT (SELECT MAX(number) FROM jobs WHERE state = 1) - (SELECT MIN(number) FROM jobs WHERE state = 1) + 1");
  const std::int64_t running =
      session.QueryInteger("SELECT COUNT(*) FROM jobs WHERE state = 2 AND owner = $1", {owner});
  if (span >= policy.max_queued &&
      session.QueryInteger("SELECT COUNT(*) FROM jobs WHERE state = 1") >= policy.max_queued) {
    throw Error(Code::kTooMany, "the queue is full: --max-queued is " + std::to_string(policy.max_queued));
  }
  const std::int64_t room = policy.max_jobs_per_user - running;
  if (span >= room &&
      session.QueryInteger("SELECT COUNT(*) FROM jobs WHERE state = 1 AND owner = $1", {owner}) >= room) {
    throw Error(Code::kTooMany, "you have too many unfinished jobs: --max-jobs-per-user is " +
                                    std::to_string(policy.max_jobs_per_user));
  }
}

}  // namespace

Store::Store(std::unique_ptr<Database> database, Notifier& notifier, QueuePolicy policy)
    : database_(std::move(database)), notifier_(notifier), policy_(policy) {
  {
    Transaction transaction(writer_, notifier_);
    Migrate(transaction);
    transaction.Commit();
  }
  if (!database_->IsShared()) InterruptRunning("", "the server was restarted", /*is_failure=*/false);
}

v1::Job Store::Submit(const NewJob& request) {
  const std::string& owner = request.job.owner();
  Transaction transaction(writer_, notifier_);
  // This locks the user's row, so two servers cannot both pass the checks below.
  transaction.Query("INSERT INTO users VALUES ($1, 0) ON CONFLICT (name) DO UPDATE SET turn = users.turn", {owner});
  if (std::optional<v1::Job> repeated = FindRepeated(transaction, request)) return std::move(*repeated);
  CheckRoom(transaction, owner, policy_);

  const Parameter key = request.idempotency_key.empty() ? Parameter(nullptr) : Parameter(request.idempotency_key);
  const std::int64_t number = transaction.QueryInteger(
      "INSERT INTO jobs (id, owner, state, priority, idempotency_key, fingerprint, job)"
      " VALUES ($1, $2, 1, $3, $4, $5, $6) RETURNING number",
      {request.job.id(), owner, request.job.priority(), key, request.fingerprint, Bytes{}});
  transaction.Query("INSERT INTO inputs VALUES ($1, $2)", {number, Bytes{request.input}});
  JobRow row(transaction, number, request.job, /*failures=*/0);
  row.job().set_state(v1::STATE_QUEUED);
  *row.job().mutable_create_time() = Now();
  if (request.start) row.StoreResult(*request.start);
  row.Append({});
  row.Save(0);
  row.job().set_queue_position(QueuePosition(transaction, number, row.job()));
  transaction.Announce(kQueueTopic);
  transaction.Commit();
  return row.job();
}

std::optional<v1::Job> Store::Get(const std::string& id) {
  Session session(reader_);
  const Rows rows = session.Query("SELECT number, job FROM jobs WHERE id = $1", {id});
  if (rows.empty()) return std::nullopt;
  return Detailed(session, rows[0]);
}

std::optional<v1::Job> Store::GetBrief(const std::string& id) {
  const Rows rows = Session(reader_).Query("SELECT job FROM jobs WHERE id = $1", {id});
  if (rows.empty()) return std::nullopt;
  return Parsed<v1::Job>(rows[0][0]);
}

std::optional<std::string> Store::GetInput(const std::string& id) {
  Rows rows = Session(reader_).Query("SELECT input FROM inputs JOIN jobs USING (number) WHERE id = $1", {id});
  if (rows.empty()) return std::nullopt;
  return std::move(rows[0][0].bytes);
}

JobPage Store::List(const JobFilter& filter) {
  std::string sql = "SELECT number, job FROM jobs WHERE number < $1";
  Parameters parameters{filter.before > 0 ? filter.before : INT64_MAX, filter.limit + 1};
  const auto require = [&](const std::string& column, Parameter value) {
    parameters.push_back(value);
    sql += " AND " + column + " = $" + std::to_string(parameters.size());
  };
  if (filter.owner) require("owner", *filter.owner);
  if (filter.state != v1::STATE_UNSPECIFIED) require("state", filter.state);
  Rows rows = Session(reader_).Query(sql + " ORDER BY number DESC LIMIT $2", parameters);

  JobPage page;
  if (std::ssize(rows) > filter.limit) {
    rows.pop_back();
    page.next = rows.back()[0].integer;
  }
  for (const Row& row : rows) page.jobs.push_back(Parsed<v1::Job>(row[1]));
  return page;
}

std::vector<v1::Event> Store::Events(const std::string& id, int after, int limit) {
  Session session(reader_);
  std::vector<v1::Event> events;
  for (const Row& row : session.Query(
           "SELECT number, event FROM events WHERE number = (SELECT number FROM jobs WHERE id = $1) AND sequence > $2"
           " ORDER BY sequence LIMIT $3",
           {id, after, limit})) {
    v1::Event& event = events.emplace_back(Parsed<v1::Event>(row[1]));
    if (!HasEnded(event.state())) continue;
    if (auto result = LoadResult(session, row[0].integer)) *event.mutable_result() = std::move(*result);
  }
  return events;
}

void Store::Cancel(const std::string& id) {
  Transaction transaction(writer_, notifier_);
  std::optional<JobRow> row = JobRow::Lock(transaction, id);
  if (!row || HasEnded(row->job().state()) || row->job().cancel_requested()) return;
  row->job().set_cancel_requested(true);
  if (row->job().state() == v1::STATE_QUEUED) row->End(ResultSoFar(v1::STATUS_CANCELLED, row->job().progress(), ""));
  row->Save(LeaseMilliseconds());
  transaction.Announce(StopTopic(id));
  transaction.Commit();
}

void Store::Delete(const std::string& id) {
  Transaction transaction(writer_, notifier_);
  transaction.Query("DELETE FROM jobs WHERE id = $1", {id});
  transaction.Announce(StopTopic(id));
  transaction.Announce(EventsTopic(id));
  transaction.Commit();
}

int Store::DeleteEnded(double seconds) {
  Session session(writer_);
  const Dialect& dialect = session.dialect();
  const Rows deleted = session.Query("DELETE FROM jobs WHERE number IN (SELECT number FROM jobs WHERE end_time < " +
                                         dialect.now + " - $1 LIMIT 200" + dialect.lock_free + ") RETURNING number",
                                     {static_cast<std::int64_t>(seconds * 1000)});
  return static_cast<int>(deleted.size());
}

std::map<v1::State, std::int64_t> Store::CountByState() {
  std::map<v1::State, std::int64_t> counts;
  for (const Row& row : Session(reader_).Query("SELECT state, COUNT(*) FROM jobs GROUP BY state")) {
    counts[static_cast<v1::State>(row[0].integer)] = row[1].integer;
  }
  return counts;
}

void Store::Ping() { Session(reader_).Query("SELECT version FROM schema_version"); }

}  // namespace minlp::server
