#pragma once

#include <map>
#include <optional>

#include "minlp/v1/job.pb.h"
#include "server/store/session.h"

namespace minlp::server {

struct QueuePolicy {
  std::int64_t max_queued = 100'000;
  std::int64_t max_jobs_per_user = 50'000;  ///< Queued and running.
  int max_failures = 3;                     ///< A job fails once this many attempts have crashed, hung or vanished.
  double lease_seconds = 30;
};

struct NewJob {
  v1::Job job;  ///< Its id, owner and all that the submitter chose.
  std::string input;
  std::string idempotency_key;
  std::string fingerprint;          ///< Tells a repeated request from another with the same key.
  std::optional<v1::Result> start;  ///< A point to go on from.
};

struct JobFilter {
  std::optional<std::string> owner;
  v1::State state = v1::STATE_UNSPECIFIED;
  std::int64_t before = 0;  ///< The `next` of the previous page, or 0.
  int limit = 100;
};

struct JobPage {
  std::vector<v1::Job> jobs;
  std::int64_t next = 0;  ///< 0 on the last page.
};

/// The right to write to a running job. The attempt's number is the fence: once the job is taken from a worker,
/// that worker's writes are refused.
struct Lease {
  std::string id;
  int attempt = 0;
};

struct Claim {
  Lease lease;
  v1::Job job;
  std::string input;
  std::optional<v1::Result> start;
};

/// What a worker has to tell since it last wrote.
struct Update {
  std::optional<v1::Event> event;
  std::optional<v1::Result> incumbent;
};

enum class LeaseState { kHeld, kCancelRequested, kLost };

/// The jobs, their events and results, and the queue. What a call has written is durable when it returns.
/// Thread-safe. Any call throws Error if the database is full or cannot be reached.
class Store {
 public:
  /// Migrates the schema. If the database is not shared, jobs left running by the last process are queued again.
  Store(std::unique_ptr<Database> database, Notifier& notifier, QueuePolicy policy);

  const QueuePolicy& policy() const { return policy_; }
  Notifier& notifier() const { return notifier_; }

  /// Queues the job, or finds the one with the same owner and key. Throws Error if a limit is reached.
  v1::Job Submit(const NewJob& request);

  /// With the whole result, or the place in the queue.
  std::optional<v1::Job> Get(const std::string& id);

  /// As in a list, which is quicker.
  std::optional<v1::Job> GetBrief(const std::string& id);

  std::optional<std::string> GetInput(const std::string& id);

  /// Newest first.
  JobPage List(const JobFilter& filter);

  /// Up to `limit` events that follow number `after`. The job's last one has the result.
  std::vector<v1::Event> Events(const std::string& id, int after, int limit);

  /// Ends a queued job, and tells the worker of a running one.
  void Cancel(const std::string& id);

  void Delete(const std::string& id);

  /// Deletes some of the jobs that ended more than `seconds` ago, and returns how many.
  int DeleteEnded(double seconds);

  std::map<v1::State, std::int64_t> CountByState();

  /// Throws if the database does not answer.
  void Ping();

  /// Takes the next job: users take turns, and one user's jobs go by priority, then age. A job needs a slot for each
  /// thread, up to `all_slots`. If too few are free it gets none, and nor does any behind it, lest it wait for ever.
  std::optional<Claim> ClaimNext(int free_slots, int all_slots);

  /// Writes `update` and renews the lease.
  LeaseState Record(const Lease& lease, const Update& update);

  /// Writes `update` and ends the job. False, with nothing written, if the lease is lost.
  bool Finish(const Lease& lease, const Update& update, const v1::Result& result);

  /// Writes `update` and gives the job up, to be tried again. `is_failure` counts it against the policy's limit.
  bool Release(const Lease& lease, const Update& update, const std::string& cause, bool is_failure);

  /// Takes jobs from workers whose lease has run out, and returns how many.
  int ExpireLeases();

 private:
  std::int64_t LeaseMilliseconds() const { return static_cast<std::int64_t>(policy_.lease_seconds * 1000); }
  int InterruptRunning(const std::string& condition, const std::string& cause, bool is_failure);

  std::unique_ptr<Database> database_;
  Notifier& notifier_;
  QueuePolicy policy_;
  // Two, so that reads need not wait for a commit to reach the disk.
  SharedConnection writer_{*database_};
  SharedConnection reader_{*database_};
};

/// How many of a pool's `all_slots` the job takes.
int SlotsFor(const v1::Job& job, int all_slots);

}  // namespace minlp::server
