#include "server/pool/housekeeper.h"

#include <condition_variable>

#include "server/base/log.h"
#include "server/store/topics.h"

namespace minlp::server {
namespace {

void KeepHouse(const std::stop_token& stop, Store& store, double keep_days) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any alarm;
  double rounds_to_spare = 0;
  while (!alarm.wait_for(lock, stop, std::chrono::seconds(1), [&stop] { return stop.stop_requested(); })) {
    try {
      if (rounds_to_spare > 0) {
        store.Ping();
        --rounds_to_spare;
      } else if (const int expired = store.ExpireLeases(); expired > 0) {
        LogWarning("took jobs from workers that stopped answering", {{"count", std::to_string(expired)}});
      }
      if (keep_days > 0) store.DeleteEnded(keep_days * 24 * 3600);
      store.notifier().Publish(kQueueTopic);
    } catch (const std::exception& error) {
      LogWarning("housekeeping failed", {{"cause", error.what()}});
      // While the store was away no worker could renew its lease, so they get time to do so now.
      rounds_to_spare = store.policy().lease_seconds / 2;
    }
  }
}

}  // namespace

std::jthread StartHousekeeper(Store& store, double keep_days) {
  return std::jthread(KeepHouse, std::ref(store), keep_days);
}

}  // namespace minlp::server
