#include <endian.h>
#include <libpq-fe.h>
#include <poll.h>

#include <array>
#include <map>
#include <thread>

#include "server/base/error.h"
#include "server/base/log.h"
#include "server/store/database.h"

namespace minlp::server {
namespace {

constexpr Oid kBytea = 17;
constexpr Oid kInt8 = 20;
constexpr Oid kInt4 = 23;
constexpr Oid kText = 25;
constexpr int kBinaryFormat = 1;

struct Closer {
  void operator()(PGconn* handle) const { PQfinish(handle); }
  void operator()(PGresult* result) const { PQclear(result); }
  void operator()(PGnotify* notice) const { PQfreemem(notice); }
};

using Reply = std::unique_ptr<PGresult, Closer>;

/// Parameters in libpq's binary form. It points into those it was made from.
struct EncodedParameters {
  explicit EncodedParameters(const Parameters& parameters) : formats(parameters.size(), kBinaryFormat) {
    integers.reserve(parameters.size());
    for (const Parameter& parameter : parameters) std::visit([this](auto value) { Add(value); }, parameter);
  }

  void Add(Oid type, const char* data, std::size_t length) {
    types.push_back(type);
    values.push_back(data);
    lengths.push_back(static_cast<int>(length));
  }
  void Add(std::nullptr_t) { Add(kText, nullptr, 0); }
  void Add(std::string_view text) { Add(kText, text.empty() ? "" : text.data(), text.size()); }
  void Add(Bytes bytes) { Add(kBytea, bytes.data.empty() ? "" : bytes.data.data(), bytes.data.size()); }
  void Add(std::int64_t value) {
    Add(kInt8, reinterpret_cast<const char*>(&integers.emplace_back(htobe64(value))), sizeof(value));
  }

  std::vector<Oid> types;
  std::vector<const char*> values;
  std::vector<int> lengths;
  std::vector<int> formats;
  std::vector<std::uint64_t> integers;
};

Cell ReadCell(const PGresult* reply, int row, int column) {
  if (PQgetisnull(reply, row, column) != 0) return {};
  const std::string_view data(PQgetvalue(reply, row, column), PQgetlength(reply, row, column));
  if (const Oid type = PQftype(reply, column); type != kInt8 && type != kInt4) return {0, std::string(data)};
  std::uint64_t bits = (data[0] & 0x80) != 0 ? ~std::uint64_t{0} : 0;
  for (const unsigned char byte : data) bits = bits << 8 | byte;
  return {static_cast<std::int64_t>(bits), {}};
}

class PostgresConnection final : public Connection {
 public:
  explicit PostgresConnection(const std::string& url) {
    // The URL comes last, so that what it sets wins. The timeouts find a machine that vanished without a word.
    const std::array<const char*, 7> keys{"connect_timeout",
                                          "keepalives_idle",
                                          "keepalives_interval",
                                          "tcp_user_timeout",
                                          "application_name",
                                          "dbname",
                                          nullptr};
    const std::array<const char*, 7> values{"5", "10", "5", "30000", "minlpd", url.c_str(), nullptr};
    handle_.reset(PQconnectdbParams(keys.data(), values.data(), /*expand_dbname=*/1));
    if (PQstatus(handle_.get()) != CONNECTION_OK) ThrowUnavailable();
    PQsetNoticeProcessor(
        handle_.get(),
        [](void*, const char* text) {
          LogDebug("PostgreSQL notice", {{"text", text}});
        },
        nullptr);
  }

  Rows Query(const std::string& sql, const Parameters& parameters) override {
    const EncodedParameters encoded(parameters);
    const Reply reply(PQexecPrepared(handle_.get(), Prepared(sql, encoded.types).c_str(),
                                     static_cast<int>(parameters.size()), encoded.values.data(), encoded.lengths.data(),
                                     encoded.formats.data(), kBinaryFormat));
    Check(reply.get());
    Rows rows(PQntuples(reply.get()));
    for (int row = 0; row < std::ssize(rows); ++row) {
      for (int column = 0; column < PQnfields(reply.get()); ++column) {
        rows[row].push_back(ReadCell(reply.get(), row, column));
      }
    }
    return rows;
  }

  // An idle connection is sent nothing but a farewell.
  bool IsBroken() override { return HasInput(0); }

  /// Publishes the topics that arrive within a short wait.
  void RelayNotices(Notifier& notifier) {
    if (HasInput(100) && PQconsumeInput(handle_.get()) == 0) ThrowUnavailable();
    while (const std::unique_ptr<PGnotify, Closer> notice{PQnotifies(handle_.get())}) notifier.Publish(notice->extra);
  }

 private:
  /// The name of a statement. Parsing and planning one takes longer than running it, so each is kept.
  const std::string& Prepared(const std::string& sql, const std::vector<Oid>& types) {
    auto key = std::pair(sql, types);
    if (const auto known = statements_.find(key); known != statements_.end()) return known->second;
    std::string name = "s" + std::to_string(statements_.size());
    Check(
        Reply(PQprepare(handle_.get(), name.c_str(), sql.c_str(), static_cast<int>(types.size()), types.data())).get());
    return statements_.emplace(std::move(key), std::move(name)).first->second;
  }

  bool HasInput(int wait_milliseconds) const {
    pollfd socket{.fd = PQsocket(handle_.get()), .events = POLLIN};
    return poll(&socket, 1, wait_milliseconds) > 0;
  }

  [[noreturn]] void ThrowUnavailable() const {
    // The cause names hosts and users, so it goes to the operator only.
    LogWarning("PostgreSQL is unavailable", {{"cause", PQerrorMessage(handle_.get())}});
    throw Error(Code::kUnavailable, "the store cannot be reached");
  }

  void Check(const PGresult* reply) const {
    const ExecStatusType status = PQresultStatus(reply);
    if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK) return;
    const char* field = PQresultErrorField(reply, PG_DIAG_SQLSTATE);
    const std::string_view state = field != nullptr ? field : "08";
    if (state == "53100") throw Error(Code::kStorageFull, "the store's disk is full");
    // The classes that pass: connection, transaction state, rollback, resources, and operator intervention.
    for (const char* passing : {"08", "25", "40", "53", "57"}) {
      if (state.starts_with(passing)) ThrowUnavailable();
    }
    throw std::runtime_error(std::string("PostgreSQL: ") + PQerrorMessage(handle_.get()));
  }

  std::unique_ptr<PGconn, Closer> handle_;
  std::map<std::pair<std::string, std::vector<Oid>>, std::string> statements_;
};

class Postgres final : public Database {
 public:
  Postgres(std::string url, Notifier& notifier, double stall_seconds)
      : url_(std::move(url)),
        stall_milliseconds_(static_cast<int>(stall_seconds * 1000)),
        listener_([this, &notifier](const std::stop_token& stop) { Listen(notifier, stop); }) {}

  const Dialect& dialect() const override { return dialect_; }

  std::unique_ptr<Connection> Connect() override {
    auto connection = std::make_unique<PostgresConnection>(url_);
    connection->Query("SET idle_in_transaction_session_timeout = " + std::to_string(stall_milliseconds_), {});
    return connection;
  }

 private:
  void Listen(Notifier& notifier, const std::stop_token& stop) const {
    while (!stop.stop_requested()) {
      try {
        PostgresConnection connection(url_);
        connection.Query("LISTEN minlpd", {});
        notifier.PublishAll();
        while (!stop.stop_requested()) connection.RelayNotices(notifier);
      } catch (const std::exception&) {
        std::this_thread::sleep_for(std::chrono::milliseconds(500));
      }
    }
  }

  std::string url_;
  int stall_milliseconds_;
  Dialect dialect_{
      .serial_key = "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY",
      .blob = "BYTEA",
      .now = "CAST(EXTRACT(EPOCH FROM statement_timestamp()) * 1000 AS BIGINT)",
      .begin = "BEGIN ISOLATION LEVEL READ COMMITTED",
      .lock = " FOR UPDATE",
      .lock_free = " FOR UPDATE SKIP LOCKED",
      .lock_schema = "SELECT pg_advisory_xact_lock(hashtext('minlpd schema'))",
      .has_schema = "SELECT 1 FROM pg_tables WHERE schemaname = current_schema() AND tablename = 'schema_version'",
      .notify = "SELECT pg_notify('minlpd', $1)",
  };
  std::jthread listener_;
};

}  // namespace

std::unique_ptr<Database> OpenPostgres(const std::string& url, Notifier& notifier, double stall_seconds) {
  return std::make_unique<Postgres>(url, notifier, stall_seconds);
}

}  // namespace minlp::server
