#include "server/base/notifier.h"

namespace minlp::server {

Notifier::Subscription Notifier::Subscribe(const std::string& topic, std::function<void()> callback) {
  std::unique_lock lock(mutex_);
  const auto entry = callbacks_.emplace(topic, std::move(callback));
  lock.unlock();
  return {this, [entry](Notifier* self) {
            const std::scoped_lock erasing(self->mutex_);
            self->callbacks_.erase(entry);
          }};
}

void Notifier::Publish(const std::string& topic) {
  const std::scoped_lock lock(mutex_);
  for (auto [entry, end] = callbacks_.equal_range(topic); entry != end; ++entry) entry->second();
}

void Notifier::PublishAll() {
  const std::scoped_lock lock(mutex_);
  for (const auto& [topic, callback] : callbacks_) callback();
}

}  // namespace minlp::server
