#include "server/store/schema.h"

#include <stdexcept>

namespace minlp::server {
namespace {

using Migration = std::vector<std::string>;

/// Entry i leads from version i to i + 1. Stores in use have run these, so add a new entry and never edit one.
std::vector<Migration> Migrations(const Dialect& dialect) {
  const std::string of_job = "number BIGINT NOT NULL REFERENCES jobs ON DELETE CASCADE";
  return {{
      "CREATE TABLE schema_version (version BIGINT NOT NULL)",
      "INSERT INTO schema_version VALUES (0)",
      // `job` is a minlp.v1.Job with a brief result. The other columns are what queries select by.
      "CREATE TABLE jobs (number " + dialect.serial_key +
          ", id TEXT NOT NULL UNIQUE, owner TEXT NOT NULL, state BIGINT NOT NULL, priority BIGINT NOT NULL,"
          " idempotency_key TEXT, fingerprint TEXT NOT NULL, failures BIGINT NOT NULL DEFAULT 0,"
          " lease_until BIGINT, end_time BIGINT, job " +
          dialect.blob + " NOT NULL)",
      "CREATE UNIQUE INDEX jobs_by_key ON jobs (owner, idempotency_key) WHERE idempotency_key IS NOT NULL",
      "CREATE INDEX jobs_in_queue ON jobs (owner, priority DESC, number) WHERE state = 1",
      "CREATE INDEX jobs_by_state ON jobs (state, number)",
      "CREATE INDEX jobs_by_owner ON jobs (owner, number)",
      "CREATE INDEX jobs_by_owner_and_state ON jobs (owner, state, number)",
      "CREATE INDEX jobs_by_end ON jobs (end_time) WHERE end_time IS NOT NULL",
      // A minlp.v1.SubmitJobRequest with nothing but its input.
      "CREATE TABLE inputs (" + of_job + " PRIMARY KEY, input " + dialect.blob + " NOT NULL)",
      // A minlp.v1.Result: the best point while the job runs, and the outcome once it has ended.
      "CREATE TABLE results (" + of_job + " PRIMARY KEY, result " + dialect.blob + " NOT NULL)",
      "CREATE TABLE events (" + of_job + ", sequence BIGINT NOT NULL, event " + dialect.blob +
          " NOT NULL, PRIMARY KEY (number, sequence))",
      // The user whose `turn` is lowest is served next.
      "CREATE TABLE users (name TEXT PRIMARY KEY, turn BIGINT NOT NULL)",
  }};
}

}  // namespace

void Migrate(Transaction& transaction) {
  const Dialect& dialect = transaction.dialect();
  if (!dialect.lock_schema.empty()) transaction.Query(dialect.lock_schema);
  const bool is_new = transaction.Query(dialect.has_schema).empty();
  const std::int64_t found = is_new ? 0 : transaction.QueryInteger("SELECT version FROM schema_version");
  const std::vector<Migration> migrations = Migrations(dialect);
  if (found > std::ssize(migrations)) {
    throw std::runtime_error("the store has schema version " + std::to_string(found) +
                             ", and this minlpd knows up to " + std::to_string(migrations.size()) +
                             "; use a newer minlpd");
  }
  for (std::int64_t version = found; version < std::ssize(migrations); ++version) {
    for (const std::string& statement : migrations[version]) transaction.Query(statement);
    transaction.Query("UPDATE schema_version SET version = $1", {version + 1});
  }
}

}  // namespace minlp::server
