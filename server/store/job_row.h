#pragma once

#include <optional>

#include "server/store/job_parts.h"

namespace minlp::server {

/// A job that a transaction has locked. Every change of state goes through here, so each has its event.
class JobRow {
 public:
  /// The jobs that `clause` selects; it is what follows "FROM jobs" and includes the lock.
  static std::vector<JobRow> Select(Transaction& transaction, const std::string& clause, const Parameters& parameters);

  static std::optional<JobRow> Lock(Transaction& transaction, const std::string& id);

  /// `bytes` are what the job takes so far.
  JobRow(Transaction& transaction, std::int64_t number, v1::Job job, std::int64_t bytes);

  std::int64_t number() const { return number_; }
  v1::Job& job() { return job_; }
  Transaction& transaction() const { return *transaction_; }
  std::int64_t frontier_bytes() const { return frontier_bytes_; }
  void set_frontier_bytes(std::int64_t bytes) { frontier_bytes_ = bytes; }

  /// Gives `event` its number, time and state, and stores it.
  void Append(v1::Event event);
  void Log(const std::string& line);
  /// As Append, for an attempt's event. An attempt may begin with a weaker bound than the last one had reported.
  void Report(v1::Event event);
  /// Takes a `bound` of the minimisation, if it is better than the job's.
  void RaiseBound(double bound);

  std::optional<PackedResult> LoadResult() const;
  void StoreResult(const PackedResult& result);

  /// Ends the job. If `result` has no point or bound as good as the stored one, it takes that one. The frontier is kept
  /// if the search was cut off.
  void End(const PackedResult& result);

  /// Puts a running job back in the queue. It ends instead if it was cancelled, or has failed `max_failures` times.
  void Interrupt(const std::string& cause, bool is_failure, int max_failures);

  /// Writes the job back. If it is running, its lease ends `lease_milliseconds` from now.
  void Save(std::int64_t lease_milliseconds);
  /// The same for a helper, which must not keep the job's own lease alive.
  void SaveWithSameLease();

 private:
  void Write(const std::string& lease_from, std::int64_t milliseconds);

  Transaction* transaction_;
  std::int64_t number_;
  v1::Job job_;
  std::int64_t bytes_;
  std::int64_t result_bytes_ = 0;
  std::int64_t frontier_bytes_ = 0;
  std::int64_t failures_ = 0;
};

google::protobuf::Timestamp Now();

}  // namespace minlp::server
