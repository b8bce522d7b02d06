// The store's side that faces users. store_queue.cpp and store_workers.cpp have the side that faces workers.

#include "server/store/store.h"

#include "proto/convert.h"
#include "server/base/error.h"
#include "server/store/frontier_parts.h"
#include "server/store/job_row.h"
#include "server/store/schema.h"
#include "server/store/search.h"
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

/// What JobIn takes. A job of format 1 has its size only in the columns.
const std::string kJobColumns = "number, job, bytes + result_bytes + frontier_bytes";

v1::Job JobIn(const Row& row) {
  auto job = Parsed<v1::Job>(row[1]);
  job.set_stored_bytes(row[2].integer);
  return job;
}

v1::Job BriefJobIn(const Row& row) {
  v1::Job job = JobIn(row);
  Abridge(job);
  return job;
}

/// With its place in the queue.
v1::Job Placed(Session& session, const Row& row, Detail detail) {
  v1::Job job = detail == Detail::kBrief ? BriefJobIn(row) : JobIn(row);
  if (job.state() == v1::STATE_QUEUED) job.set_queue_position(QueuePosition(session, row[0].integer, job));
  if (detail == Detail::kWhole) Complete(session, row[0].integer, job);
  return job;
}

std::optional<v1::Job> FindRepeated(Session& session, const NewJob& request) {
  if (request.idempotency_key.empty()) return std::nullopt;
  const Rows rows =
      session.Query("SELECT " + kJobColumns + ", fingerprint FROM jobs WHERE owner = $1 AND idempotency_key = $2",
                    {request.job.owner(), request.idempotency_key});
  if (rows.empty()) return std::nullopt;
  if (rows[0].back().bytes != request.fingerprint) {
    throw Error(Code::kAlreadyExists, "idempotency_key: it was already used for a different request");
  }
  return Placed(session, rows[0], Detail::kWhole);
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

void CheckStorage(Session& session, const std::string& owner, std::int64_t bytes, const QueuePolicy& policy) {
  if (policy.max_mebibytes_per_user == 0) return;
  const std::int64_t stored = session.QueryInteger(
      "SELECT CAST(SUM(bytes + result_bytes + frontier_bytes) AS BIGINT) FROM jobs WHERE owner = $1", {owner});
  if (stored + bytes <= policy.max_mebibytes_per_user << 20) return;
  throw Error(Code::kTooMany, "your jobs take " + std::to_string(stored) + " bytes and this one " +
                                  std::to_string(bytes) + ": --max-storage-per-user is " +
                                  std::to_string(policy.max_mebibytes_per_user) + " MiB; delete some");
}

}  // namespace

Store::Store(std::unique_ptr<Database> database, Notifier& notifier, QueuePolicy policy)
    : database_(std::move(database)), notifier_(notifier), policy_(policy) {
  {
    SharedConnection own(*database_);
    Transaction transaction(own, notifier_, {Purpose::kRemoval});
    Migrate(transaction);
    transaction.Commit();
  }
  if (!IsShared()) RequeueRunning();
}

v1::Job Store::Submit(const NewJob& request) {
  const std::string& owner = request.job.owner();
  // A repeated request needs no room, and a full disk must not hide that its job was taken.
  if (!request.idempotency_key.empty()) {
    Session session(reader_);
    if (std::optional<v1::Job> repeated = FindRepeated(session, request)) return std::move(*repeated);
  }
  const std::size_t bytes = request.input.size() + request.job.ByteSizeLong();
  const std::string& continues = request.job.continues();
  const std::size_t frontier_bytes =
      continues.empty() ? 0
                        : Session(reader_).QueryInteger("SELECT frontier_bytes FROM jobs WHERE id = $1", {continues});
  const std::size_t all_bytes = bytes + frontier_bytes + (request.start ? request.start->bytes().size() : 0);
  Transaction transaction(writer_, notifier_, {Purpose::kNewJob, all_bytes});
  // This locks the user's row, so two servers cannot both pass the checks below.
  transaction.Query("INSERT INTO users VALUES ($1, 0) ON CONFLICT (name) DO UPDATE SET turn = users.turn", {owner});
  if (std::optional<v1::Job> repeated = FindRepeated(transaction, request)) return std::move(*repeated);
  CheckRoom(transaction, owner, policy_);
  CheckStorage(transaction, owner, static_cast<std::int64_t>(all_bytes), policy_);

  const Parameter key = request.idempotency_key.empty() ? Parameter(nullptr) : Parameter(request.idempotency_key);
  const std::int64_t number = transaction.QueryInteger(
      "INSERT INTO jobs (id, owner, state, priority, idempotency_key, fingerprint, job, search_name)"
      " VALUES ($1, $2, 1, $3, $4, $5, $6, $7) RETURNING number",
      {request.job.id(), owner, request.job.priority(), key, request.fingerprint, Bytes{},
       SearchableName(request.job.name())});
  transaction.Query("INSERT INTO inputs VALUES ($1, $2)", {number, Bytes{request.input}});
  StoreLabels(transaction, number, request.job);
  JobRow row(transaction, number, request.job, static_cast<std::int64_t>(bytes));
  if (const std::string point = DetachKnownSolution(row.job()); !point.empty()) {
    transaction.Query("INSERT INTO known_solutions VALUES ($1, $2)", {number, Bytes{point}});
  }
  row.job().set_state(v1::STATE_QUEUED);
  *row.job().mutable_create_time() = Now();
  if (request.start) row.StoreResult(*request.start);
  if (std::optional<JobRow> first = frontier_bytes > 0 ? JobRow::Lock(transaction, continues) : std::nullopt) {
    FrontierParts::Copy(*first, row);
    if (request.bound) {
      row.job().mutable_progress()->set_bound(*request.bound);
    } else {
      transaction.Query("UPDATE parts SET bound = $2 WHERE number = $1", {number, ToColumn(kNoBound)});
    }
  }
  row.Append({});
  row.Save(0);
  row.job().set_queue_position(QueuePosition(transaction, number, row.job()));
  *row.job().mutable_options() = request.job.options();
  transaction.Announce(kQueueTopic);
  transaction.Commit();
  return row.job();
}

std::optional<v1::Job> Store::Get(const std::string& id, Detail detail) {
  Session session(reader_);
  const Rows rows = session.Query("SELECT " + kJobColumns + " FROM jobs WHERE id = $1", {id});
  if (rows.empty()) return std::nullopt;
  return Placed(session, rows[0], detail);
}

std::optional<v1::Job> Store::GetBrief(const std::string& id) {
  const Rows rows = Session(reader_).Query("SELECT " + kJobColumns + " FROM jobs WHERE id = $1", {id});
  if (rows.empty()) return std::nullopt;
  return BriefJobIn(rows[0]);
}

std::optional<std::string> Store::GetInput(const std::string& id) {
  Rows rows = Session(slow_reader_).Query("SELECT input FROM inputs JOIN jobs USING (number) WHERE id = $1", {id});
  if (rows.empty()) return std::nullopt;
  return std::move(rows[0][0].bytes);
}

JobPage Store::List(const JobFilter& filter) {
  constexpr int kRowsAtOnce = 101;  // The default page, and one more. Rows with many labels are large.
  std::string sql = "SELECT " + kJobColumns + " FROM jobs WHERE number < $1";
  Parameters parameters{filter.before > 0 ? filter.before : INT64_MAX, std::min(filter.limit + 1, kRowsAtOnce)};
  const auto bound = [&](Parameter value) {
    parameters.push_back(value);
    return "$" + std::to_string(parameters.size());
  };
  if (filter.owner) sql += " AND owner = " + bound(*filter.owner);
  if (filter.state != v1::STATE_UNSPECIFIED) sql += " AND state = " + bound(filter.state);
  const std::string pattern = NamePattern(filter.name);
  if (!filter.name.empty()) sql += " AND search_name LIKE " + bound(pattern) + " ESCAPE '!'";
  for (const std::string_view label : filter.labels) {
    const std::string wanted = bound(label);
    sql += " AND EXISTS (SELECT 1 FROM labels l WHERE l.number = jobs.number AND " + wanted +
           " IN (l.name, l.name || '=' || l.value))";
  }
  sql += " ORDER BY number DESC LIMIT $2";

  Session session(filter.name.empty() && filter.labels.empty() ? reader_ : slow_reader_);
  JobPage page;
  for (std::size_t bytes = 0;;) {
    const Rows rows = session.Query(sql, parameters);
    for (const Row& row : rows) {
      v1::Job job = BriefJobIn(row);
      bytes += job.ByteSizeLong();
      if (std::ssize(page.jobs) == filter.limit || (bytes > kLargestPageBytes && !page.jobs.empty())) {
        page.next = std::get<std::int64_t>(parameters[0]);
        return page;
      }
      page.jobs.push_back(std::move(job));
      parameters[0] = row[0].integer;
    }
    if (rows.size() < kRowsAtOnce) return page;
  }
}

std::vector<v1::Event> Store::Events(const std::string& id, int after, int limit) {
  std::vector<v1::Event> events;
  for (const Row& row : Session(reader_).Query(
           "SELECT event FROM events WHERE number = (SELECT number FROM jobs WHERE id = $1) AND sequence > $2"
           " ORDER BY sequence LIMIT $3",
           {id, after, limit})) {
    events.push_back(Parsed<v1::Event>(row[0]));
  }
  return events;
}

void Store::Cancel(const std::string& id) {
  Transaction transaction(writer_, notifier_, {Purpose::kEnding});
  std::optional<JobRow> row = JobRow::Lock(transaction, id);
  if (!row || HasEnded(row->job().state()) || row->job().cancel_requested()) return;
  row->job().set_cancel_requested(true);
  if (row->job().state() == v1::STATE_QUEUED) row->End(ResultSoFar(v1::STATUS_CANCELLED, row->job().progress(), ""));
  row->Save(LeaseMilliseconds());
  transaction.Announce(StopTopic(id));
  transaction.Commit();
}

void Store::Delete(const std::string& id) {
  Transaction transaction(writer_, notifier_, {Purpose::kRemoval});
  transaction.Query("DELETE FROM jobs WHERE id = $1", {id});
  transaction.Announce(StopTopic(id));
  transaction.Announce(EventsTopic(id));
  transaction.Commit();
}

int Store::DeleteEnded(double seconds) {
  const Dialect& dialect = database_->dialect();
  const std::string ended = "SELECT number FROM jobs WHERE end_time < " + dialect.now + " - $1 LIMIT 200";
  const Parameters age{static_cast<std::int64_t>(seconds * 1000)};
  if (Session(reader_).Query(ended, age).empty()) return 0;  // No cause to touch the reserve.
  Transaction transaction(writer_, notifier_, {Purpose::kRemoval});
  const Rows deleted =
      transaction.Query("DELETE FROM jobs WHERE number IN (" + ended + dialect.lock_free + ") RETURNING number", age);
  transaction.Commit();
  return static_cast<int>(deleted.size());
}

std::map<v1::State, std::int64_t> Store::CountByState() {
  std::map<v1::State, std::int64_t> counts;
  for (const Row& row : Session(reader_).Query("SELECT state, COUNT(*) FROM jobs GROUP BY state")) {
    counts[static_cast<v1::State>(row[0].integer)] = row[1].integer;
  }
  return counts;
}

std::vector<v1::UserLoad> Store::LoadByUser() {
  std::vector<v1::UserLoad> users;
  Session session(slow_reader_);
  for (const Row& row :
       session.Query("SELECT owner, state, COUNT(*), CAST(SUM(slots) AS BIGINT) FROM jobs WHERE state IN (1, 2)"
                     " GROUP BY owner, state ORDER BY owner")) {
    if (users.empty() || users.back().name() != row[0].bytes) users.emplace_back().set_name(row[0].bytes);
    const auto count = static_cast<int>(row[2].integer);
    if (row[1].integer == v1::STATE_QUEUED) {
      users.back().set_queued_jobs(count);
    } else {
      users.back().set_running_jobs(count);
      users.back().set_busy_slots(static_cast<int>(row[3].integer));
    }
  }
  for (const Row& row : session.Query(
           "SELECT owner, CAST(SUM(seats.slots) AS BIGINT) FROM seats JOIN jobs USING (number) GROUP BY owner")) {
    const auto user = std::ranges::find(users, row[0].bytes, &v1::UserLoad::name);
    if (user != users.end()) user->set_busy_slots(user->busy_slots() + static_cast<int>(row[1].integer));
  }
  return users;
}

void Store::Tidy() {
  if (!IsShared()) database_->Tidy(Session(writer_).connection());
}

}  // namespace minlp::server
