#pragma once

#include <functional>
#include <utility>

#include "solver/model/run.h"

namespace minlp {

/// Lets other work take turns with the solves of one thread, however long one of them runs. A turn is not added to the
/// thread's Run::Work, so the budgets of what it interrupts stay as they were.
class Interlude {
 public:
  /// Is given the thread's work so far, and returns the work at which it wants its next turn.
  using Turn = std::function<double(double work)>;

  /// Takes the place of this thread's interlude, for as long as it lives.
  Interlude(Run& run, Turn turn) : run_(run), turn_(std::move(turn)), outer_(std::exchange(current, this)) {}
  Interlude(const Interlude&) = delete;
  Interlude& operator=(const Interlude&) = delete;
  ~Interlude() { current = outer_; }

  /// No turn is taken for as long as the result lives. A turn offers points, so a judge that solves under a lock needs
  /// this.
  [[nodiscard]] static Interlude None(Run& run) {
    return {run, [](double /*work*/) { return kInfinity; }};
  }

  /// Call in each step of a long solve. The turn may change the incumbent, and touches nothing else of the caller's.
  static void Pass(Engine caller) {
    if (current != nullptr && Run::Work() >= current->due_) current->Play(caller);
  }

 private:
  void Play(Engine caller);

  static inline thread_local Interlude* current = nullptr;
  Run& run_;
  Turn turn_;
  Interlude* outer_;
  double due_ = 0;
};

}  // namespace minlp
