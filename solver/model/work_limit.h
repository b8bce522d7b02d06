#pragma once

#include "solver/model/interlude.h"
#include "solver/model/stop_scope.h"

namespace minlp {

/// For as long as it lives, makes Run::ShouldStop true for this thread once it has done `budget` more work. That ends
/// even a single long LP.
class WorkLimit {
 public:
  WorkLimit(Run& run, double budget)
      : interlude_(run, [this, deadline = Run::Work() + budget](double work) {
          if (work >= deadline) scope_.Stop();
          return work >= deadline ? kInfinity : deadline;
        }) {}

 private:
  StopScope scope_;
  Interlude interlude_;
};

}  // namespace minlp
