#include "server/jobs/watcher.h"

#include "proto/convert.h"
#include "server/store/topics.h"

namespace minlp::server {

Watcher::Watcher(Store& store, Executor& executor, Metrics& metrics, std::string id, int after)
    : store_(store),
      executor_(executor),
      metrics_(metrics),
      id_(std::move(id)),
      after_(after),
      subscription_(store.notifier().Subscribe(EventsTopic(id_), [this] { Notice(); })) {
  ++metrics_.watchers;
}

Watcher::~Watcher() {
  subscription_.reset();
  --metrics_.watchers;
}

v1::Job Watcher::BriefJob() {
  std::optional<v1::Job> job = store_.GetBrief(id_);
  if (!job) throw Error(Code::kNotFound, "the job was deleted");
  return std::move(*job);
}

void Watcher::NextEvents(std::function<void(Batch)> deliver) {
  Until([this, deliver = std::move(deliver)] {
    constexpr int kMostEvents = 256;
    Batch batch;
    try {
      const v1::Job job = BriefJob();
      const bool ended = HasEnded(job.state());
      if (job.last_event() <= after_ && !ended) return false;
      batch.events = store_.Events(id_, after_, kMostEvents);
      if (!batch.events.empty()) after_ = batch.events.back().sequence();
      batch.is_last = batch.events.empty() ? ended : HasEnded(batch.events.back().state());
    } catch (const std::exception&) {
      batch = {.is_last = true, .error = CurrentError()};
    }
    if (batch.events.empty() && !batch.is_last) return false;  // Deleted just now: a notice follows.
    deliver(std::move(batch));
    return true;
  });
}

void Watcher::AwaitEnd(std::function<void(Ending)> deliver) {
  Until([this, deliver = std::move(deliver)] {
    Ending ending;
    try {
      if (!HasEnded(BriefJob().state())) return false;
      std::optional<v1::Job> job = store_.Get(id_);
      if (!job) return false;
      ending.job = std::move(*job);
    } catch (const std::exception&) {
      const Error error = CurrentError();
      ending.error = Error(error.code(), "while waiting for job " + id_ + ": " + error.what());
    }
    deliver(std::move(ending));
    return true;
  });
}

void Watcher::Until(std::function<bool()> attempt) {
  const std::scoped_lock lock(mutex_);
  attempt_ = std::move(attempt);
  Schedule();
}

void Watcher::Notice() {
  const std::scoped_lock lock(mutex_);
  changed_ = true;
  if (std::exchange(asleep_, false)) Schedule();
}

void Watcher::Schedule() {
  executor_.Post([weak = weak_from_this()] {
    if (const std::shared_ptr<Watcher> self = weak.lock()) self->Try();
  });
}

void Watcher::Try() {
  std::unique_lock lock(mutex_);
  std::function<bool()> attempt = std::exchange(attempt_, nullptr);
  changed_ = false;
  lock.unlock();
  if (attempt()) return;
  lock.lock();
  attempt_ = std::move(attempt);
  asleep_ = !changed_;
  if (changed_) Schedule();
}

}  // namespace minlp::server
