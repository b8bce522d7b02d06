#pragma once

#include <atomic>
#include <memory>
#include <utility>

#include "solver/node/node_relaxator.h"

namespace minlp {

/// Limits the memory that a relaxator's open nodes take for their starts. All threads may use one at once.
class StartStore {
 public:
  using SharedStart = std::shared_ptr<const NodeRelaxator::Start>;

  /// Keeps `start`, which takes about `bytes`. Where memory is short, the children start where their `parent` did.
  template <typename Start>
  SharedStart Keep(Start start, std::size_t bytes, SharedStart parent, const Run& run) const {
    if (*bytes_ >= kMostBytes || run.IsShortOfMemory()) return parent;
    *bytes_ += bytes;
    return {new Start(std::move(start)), [total = bytes_, bytes](const Start* kept) {
              *total -= bytes;
              delete kept;
            }};
  }

 private:
  static constexpr std::size_t kMostBytes = 256 << 20;

  /// The starts may outlive the store.
  std::shared_ptr<std::atomic<std::size_t>> bytes_ = std::make_shared<std::atomic<std::size_t>>(0);
};

}  // namespace minlp
