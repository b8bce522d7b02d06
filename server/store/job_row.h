#pragma once

#include <optional>

#include "minlp/v1/job.pb.h"
#include "server/store/session.h"

namespace minlp::server {

/// A job that a transaction has locked. Every change of state goes through here, so each has its event.
class JobRow {
 public:
  /// The jobs that `clause` selects; it is what follows "FROM jobs" and includes the lock.
  static std::vector<JobRow> Select(Transaction& transaction, const std::string& clause, const Parameters& parameters);

  static std::optional<JobRow> Lock(Transaction& transaction, const std::string& id);

  JobRow(Transaction& transaction, std::int64_t number, v1::Job job, std::int64_t failures);

  std::int64_t number() const { return number_; }
  v1::Job& job() { return job_; }

  /// Gives `event` its number, time and state, and stores it.
  void Append(v1::Event event);

  std::optional<v1::Result> LoadResult() const;
  void StoreResult(const v1::Result& result);

  /// Ends the job. If `result` found no point as good as the stored one, it takes that one.
  void End(v1::Result result);

  /// Puts a running job back in the queue. It ends instead if it was cancelled, or has failed `max_failures` times.
  void Interrupt(const std::string& cause, bool is_failure, int max_failures);

  /// Writes the job back. If it is running, its lease ends `lease_milliseconds` from now.
  void Save(std::int64_t lease_milliseconds);

 private:
  Transaction* transaction_;
  std::int64_t number_;
  v1::Job job_;
  std::int64_t failures_;
};

/// Throws if the stored bytes are damaged.
template <typename Message>
Message Parsed(const Cell& cell) {
  Message message;
  if (!message.ParseFromString(cell.bytes))
    throw std::runtime_error("the store holds a damaged " + message.GetTypeName());
  return message;
}

std::optional<v1::Result> LoadResult(Session& session, std::int64_t number);

google::protobuf::Timestamp Now();

}  // namespace minlp::server
