#pragma once

#include <stop_token>

#include "solver/model/interlude.h"

namespace minlp {

/// For as long as it lives, makes Run::ShouldStop true for this thread once it has done `budget` more work. That ends
/// even a single long LP.
class WorkLimit {
 public:
  WorkLimit(Run& run, double budget)
      : outer_(std::exchange(Run::Interruption(), source_.get_token())),
        relay_(outer_, [this] { source_.request_stop(); }),
        interlude_(run, [this, deadline = Run::Work() + budget](double work) {
          if (work >= deadline) source_.request_stop();
          return work >= deadline ? kInfinity : deadline;
        }) {}
  WorkLimit(const WorkLimit&) = delete;
  WorkLimit& operator=(const WorkLimit&) = delete;
  ~WorkLimit() { Run::Interruption() = outer_; }

 private:
  std::stop_source source_;
  std::stop_token outer_;
  std::stop_callback<std::function<void()>> relay_;
  Interlude interlude_;
};

}  // namespace minlp
