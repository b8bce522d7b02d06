#pragma once

#include "server/access/tokens.h"
#include "server/jobs/intake.h"
#include "server/jobs/watcher.h"

namespace minlp::server {

/// The API that every front translates to; proto/minlp/v1/job_service.proto says what each call does. Calls block on
/// the store, so make them on the executor. They throw what CurrentError turns into the caller's refusal.
class JobService {
 public:
  JobService(Store& store, Executor& executor, Metrics& metrics, JobLimits limits)
      : store_(store), executor_(executor), metrics_(metrics), limits_(limits) {}

  const JobLimits& limits() const { return limits_; }

  v1::Job Submit(const Caller& caller, v1::SubmitJobRequest request);
  v1::Job Get(const Caller& caller, const std::string& id);
  v1::ListJobsResponse List(const Caller& caller, const v1::ListJobsRequest& request);
  std::shared_ptr<Watcher> Watch(const Caller& caller, const std::string& id, int after = 0);
  v1::Job Cancel(const Caller& caller, const std::string& id);
  v1::Job Continue(const Caller& caller, const v1::ContinueJobRequest& request);
  void Delete(const Caller& caller, const std::string& id);
  static v1::ListOptionsResponse ListOptions();

  /// The job's `model` or `file`, unpacked, and no other field.
  v1::SubmitJobRequest GetInput(const Caller& caller, const std::string& id);

  /// From now on, new jobs are refused.
  void BeginDrain() { draining_ = true; }

  /// Throws Error unless a job could be taken now.
  void CheckReady();

 private:
  void CheckAccess(const Caller& caller, const std::string& id);
  void RefuseIfDraining() const;
  v1::Job Enqueue(const std::function<NewJob()>& admit);

  Store& store_;
  Executor& executor_;
  Metrics& metrics_;
  const JobLimits limits_;
  std::atomic<bool> draining_ = false;
};

}  // namespace minlp::server
