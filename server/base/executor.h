#pragma once

#include <functional>
#include <memory>

namespace minlp::server {

/// Threads for work that blocks, such as reading a model or asking the store, so that the network's threads never do.
class Executor {
 public:
  explicit Executor(int threads);
  ~Executor();
  Executor(const Executor&) = delete;
  Executor& operator=(const Executor&) = delete;

  /// `task` must not throw.
  void Post(std::function<void()> task);

  /// Waits until no task is left. One that is posted later never runs.
  void Join();

 private:
  struct Threads;
  std::unique_ptr<Threads> threads_;
};

}  // namespace minlp::server
