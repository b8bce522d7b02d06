#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>

namespace minlp::server {

/// Tells whoever waits on a topic to look again. A notice carries nothing, and may come when nothing has changed.
class Notifier {
 public:
  /// Once the last copy is gone, the callback is not running and never runs again.
  using Subscription = std::shared_ptr<void>;

  /// `callback` must be quick, and must not call the notifier or drop a subscription.
  [[nodiscard]] Subscription Subscribe(const std::string& topic, std::function<void()> callback);

  void Publish(const std::string& topic);

  /// For when notices may have been lost.
  void PublishAll();

 private:
  std::mutex mutex_;
  std::multimap<std::string, std::function<void()>> callbacks_;
};

}  // namespace minlp::server
