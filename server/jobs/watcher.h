#pragma once

#include <optional>

#include "server/base/error.h"
#include "server/base/executor.h"
#include "server/base/metrics.h"
#include "server/store/store.h"

namespace minlp::server {

/// Follows one job without holding a thread. Ask for one thing at a time. The callback runs once, on the executor,
/// unless the watcher is dropped first; it must not own the watcher.
class Watcher : public std::enable_shared_from_this<Watcher> {
 public:
  struct Batch {
    std::vector<v1::Event> events;
    bool is_last = false;
    std::optional<Error> error;  ///< If set, there are no events, and none will follow.
  };

  struct Ending {
    v1::Job job;
    std::optional<Error> error;
  };

  /// Make it with std::make_shared.
  Watcher(Store& store, Executor& executor, Metrics& metrics, std::string id, int after);
  ~Watcher();
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;

  /// Delivers the events after those already delivered, as soon as there are any, or the news that none will come.
  void NextEvents(std::function<void(Batch)> deliver);

  /// Delivers the job once it has ended.
  void AwaitEnd(std::function<void(Ending)> deliver);

 private:
  /// Runs `attempt` now, and again after each change to the job, until it returns true.
  void Until(std::function<bool()> attempt);
  void Notice();
  void Schedule();
  void Try();
  v1::Job BriefJob();

  Store& store_;
  Executor& executor_;
  Metrics& metrics_;
  const std::string id_;
  int after_;

  std::mutex mutex_;
  std::function<bool()> attempt_;
  bool changed_ = false;
  bool asleep_ = false;  // There is an attempt, and nothing will try it before the next notice.
  Notifier::Subscription subscription_;
};

}  // namespace minlp::server
