#pragma once

#include <gmock/gmock.h>

#include "server/base/crypto.h"
#include "server/store/store.h"

namespace minlp::server {

/// A database that the tests may empty. The end-to-end tests start one and run this suite on it.
inline const char* PostgresUrl() { return std::getenv("MINLPD_TEST_POSTGRES"); }

inline v1::Result Point(double objective, v1::Status status = v1::STATUS_UNKNOWN) {
  v1::Result result;
  result.set_status(status);
  result.set_objective(objective);
  result.add_values(objective);
  return result;
}

class StoreTest : public testing::TestWithParam<std::string> {
 protected:
  StoreTest() {
    if (IsPostgres()) {
      const auto connection = OpenDatabase()->Connect();
      connection->Query("DROP SCHEMA public CASCADE", {});
      connection->Query("CREATE SCHEMA public", {});
    }
    store_ = Open();
  }
  ~StoreTest() override { std::filesystem::remove_all(folder_); }

  static bool IsPostgres() { return GetParam() == "PostgreSQL"; }

  std::unique_ptr<Database> OpenDatabase() {
    return IsPostgres() ? OpenPostgres(PostgresUrl(), notifier_, 30) : OpenSqlite(folder_);
  }

  std::unique_ptr<Store> Open(QueuePolicy policy = {}) {
    return std::make_unique<Store>(OpenDatabase(), notifier_, policy);
  }

  void Reopen(QueuePolicy policy = {}) {
    store_.reset();
    store_ = Open(policy);
  }

  void Submit(const std::string& id, const std::string& owner = "", int priority = 0, int threads = 1) {
    NewJob request{.input = std::string("model\0of ", 9) + id};
    request.job.set_id(id);
    request.job.set_owner(owner);
    request.job.set_priority(priority);
    request.job.mutable_options()->set_threads(threads);
    store_->Submit(request);
  }

  Lease ClaimOne() { return store_->ClaimNext(1, 1).value().lease; }
  v1::Job Job(const std::string& id) { return store_->Get(id).value(); }

  std::filesystem::path folder_ = std::filesystem::temp_directory_path() / ("minlpd-" + RandomLetters(12));
  Notifier notifier_;
  std::unique_ptr<Store> store_;
};

inline std::vector<std::string> Databases() {
  if (PostgresUrl() == nullptr) return {"SQLite"};
  return {"SQLite", "PostgreSQL"};
}

}  // namespace minlp::server
