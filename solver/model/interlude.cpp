#include "solver/model/interlude.h"

namespace minlp {

void Interlude::Play(Engine caller) {
  const double work = Run::Work();
  const auto start = std::chrono::steady_clock::now();
  // A turn solves LPs of its own, which must not start another.
  due_ = kInfinity;
  due_ = turn_(work);
  Run::Work() = work;
  // The clock of the solve that was interrupted has run on.
  run_[caller].nanoseconds -= (std::chrono::steady_clock::now() - start).count();
}

}  // namespace minlp
