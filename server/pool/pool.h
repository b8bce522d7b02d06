#pragma once

#include <condition_variable>
#include <filesystem>
#include <set>
#include <thread>

#include "server/base/metrics.h"
#include "server/store/store.h"

namespace minlp::server {

/// Threads that claim jobs from the store, each with a warm child process to solve them in. A job takes one slot for
/// each of its threads.
class Pool {
 public:
  /// Throws if `child_program` cannot be run.
  Pool(Store& store, Metrics& metrics, int slots, std::filesystem::path child_program);

  ~Pool() { Stop(); }
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;

  /// From now on no job is begun.
  void StopClaiming();

  bool IsIdle();

  /// Stops the running jobs, and queues them again with their best points and frontiers.
  void Stop();

  /// As it is now.
  v1::Worker Describe();

 private:
  void Work();
  std::optional<Claim> AwaitJob();
  void Wake();
  void Free(const Lease& lease, int slots);

  Store& store_;
  Metrics& metrics_;
  const int slots_;
  const std::filesystem::path child_program_;
  const v1::Worker identity_;
  const double mebibytes_for_one_solve_;

  std::mutex mutex_;
  std::condition_variable changed_;
  int free_slots_;
  std::multiset<std::string> jobs_, helped_jobs_;
  bool claims_fail_ = false;
  bool may_have_work_ = true;
  bool someone_is_looking_ = false;
  bool claiming_ = true;

  std::stop_source shutdown_;
  Notifier::Subscription subscription_;
  std::vector<std::jthread> threads_;
};

}  // namespace minlp::server
