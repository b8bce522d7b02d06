#include "server/pool/pool.h"

#include "server/base/log.h"
#include "server/pool/attempt.h"
#include "server/store/topics.h"

namespace minlp::server {

using namespace std::chrono_literals;

Pool::Pool(Store& store, Metrics& metrics, int slots, std::filesystem::path child_program)
    : store_(store), metrics_(metrics), slots_(slots), child_program_(std::move(child_program)), free_slots_(slots) {
  if (slots > 0 && access(child_program_.c_str(), X_OK) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot run " + child_program_.string());
  }
  metrics_.slots = slots;
  subscription_ = store_.notifier().Subscribe(kQueueTopic, [this] { Free(0); });
  for (int i = 0; i < slots; ++i) threads_.emplace_back([this] { Work(); });
}

Pool::~Pool() {
  StopClaiming();
  shutdown_.request_stop();
}

void Pool::StopClaiming() {
  const std::scoped_lock lock(mutex_);
  claiming_ = false;
  changed_.notify_all();
}

bool Pool::IsIdle() {
  const std::scoped_lock lock(mutex_);
  return free_slots_ == slots_ && !someone_is_looking_;
}

void Pool::Free(int slots) {
  const std::scoped_lock lock(mutex_);
  free_slots_ += slots;
  metrics_.busy_slots = slots_ - free_slots_;
  may_have_work_ = true;
  changed_.notify_one();
}

std::optional<Claim> Pool::AwaitJob() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return !claiming_ || (may_have_work_ && free_slots_ > 0 && !someone_is_looking_); });
    if (!claiming_) return std::nullopt;
    // One thread looks at a time, so the slots that it sees as free stay so.
    someone_is_looking_ = true;
    may_have_work_ = false;
    const int free_slots = free_slots_;
    lock.unlock();
    std::optional<Claim> claim;
    try {
      claim = store_.ClaimNext(free_slots, slots_);
    } catch (const std::exception& error) {  // The housekeeper's next round wakes us again.
      ++metrics_.store_errors;
      LogWarning("cannot claim a job", {{"cause", error.what()}});
    }
    lock.lock();
    someone_is_looking_ = false;
    if (!claim) continue;
    free_slots_ -= SlotsFor(claim->job, slots_);
    lock.unlock();
    Free(0);  // There may be more.
    return claim;
  }
}

void Pool::Work() {
  while (!shutdown_.stop_requested()) {
    int slots = 0;
    try {
      // A child solves one job only, so nothing of one user's solve is left for another's.
      ChildProcess child(child_program_);
      std::optional<Claim> claim = AwaitJob();
      if (!claim) return;
      slots = SlotsFor(claim->job, slots_);
      if (claim->job.options().threads() > slots) claim->job.mutable_options()->set_threads(slots);
      RunAttempt(std::move(*claim), child, store_, metrics_, shutdown_.get_token());
    } catch (const std::exception& error) {
      LogError("worker failed", {{"cause", error.what()}});
      std::this_thread::sleep_for(1s);
    }
    Free(slots);
  }
}

}  // namespace minlp::server
