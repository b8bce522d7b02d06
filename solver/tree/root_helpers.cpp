#include "solver/tree/root_helpers.h"

#include "solver/runtime/yield_hook.h"
#include "solver/tighten/tighteners.h"

namespace minlp {
namespace {

/// A solve that is over sooner would only be slowed by the start of threads.
constexpr double kWorkBeforeStart = 1e4;
constexpr int kFewestColumnsInShare = 8;
constexpr double kWorkBetweenPauses = 500;

}  // namespace

void RootHelpers::Update() {
  const int count = root_.tree.task.Threads() - 1;
  if (count == 0 || Run::Work() < kWorkBeforeStart) return;
  auto view = std::make_shared<View>(View{root_.work.domain.Bounds(), root_.work.relaxation.Capture(), Run::Work()});
  {
    const std::scoped_lock lock(mutex_);
    view_ = std::move(view);
  }
  changed_.notify_all();
  while (threads_.size() < count) {
    threads_.emplace_back([this, thread = static_cast<int>(threads_.size()) + 1](const std::stop_token& stop) {
      try {
        Help(stop, thread);
      } catch (...) {
        const std::scoped_lock lock(mutex_);
        failure_ = std::current_exception();
        changed_.notify_all();
      }
    });
  }
}

bool RootHelpers::Enter(Workspace& work, const View& view) {
  work.relaxation.SetAtRoot(true);
  for (int j = 0; j < view.box.size(); ++j) {
    if (!work.domain.Restrict(j, view.box[j])) return false;
  }
  work.domain.ClearQueue();
  work.relaxation.Load(*view.lp, work.domain.Bounds());
  return true;
}

void RootHelpers::Help(const std::stop_token& stop, int thread) {
  Run::Interruption() = stop;
  Run run = root_.work.run.Fork();
  // A dive on a large LP takes seconds, and would keep a core from a decomposition's blocks.
  const YieldHook hook(run, [&run](double work) {
    run.WaitWhilePaused();
    return work + kWorkBetweenPauses;
  });
  Searcher own(root_.tree, run, thread);
  std::shared_ptr<const View> seen;
  std::unique_lock lock(mutex_);
  for (bool has_work = false;;) {
    changed_.wait(lock, stop, [&] { return has_work || view_ != seen || shares_taken_ < shares_.size(); });
    if (own.work.run.ShouldStop()) return;
    if (shares_taken_ < shares_.size()) {
      TakeShare(run, lock);
      continue;
    }
    const bool is_new = std::exchange(seen, view_) != view_;
    lock.unlock();
    run.WaitWhilePaused();
    has_work = (!is_new || Enter(own.work, *seen)) && !IsPruned(own.work.Resolve());
    has_work = has_work && own.heuristics.RunNext(std::vector(own.work.lp.X()), seen->work);
    lock.lock();
  }
}

void RootHelpers::TakeShare(Run& run, std::unique_lock<std::mutex>& lock) {
  Share& share = shares_[shares_taken_++];
  const std::shared_ptr<const View> view = view_;
  ++shares_under_way_;
  lock.unlock();
  const Tree& tree = root_.tree;
  auto work = std::make_unique<Workspace>(tree.formulation, tree.task.options, run, tree.incumbent);
  bool feasible = Enter(*work, *view);
  if (feasible) work->Resolve();
  feasible = feasible && TightenByObbt(*work, share.columns, share.budget);
  run.CollectAssumedBounds();
  lock.lock();
  share.tightened = std::move(work);
  share.feasible = feasible;
  --shares_under_way_;
  changed_.notify_all();
}

bool RootHelpers::Tighten(const std::vector<int>& columns, double budget) {
  Workspace& work = root_.work;
  const std::size_t count = std::min(threads_.size() + 1, columns.size() / kFewestColumnsInShare);
  if (count < 2) return TightenByObbt(work, columns, budget);
  Update();
  std::unique_lock lock(mutex_);
  columns_ = columns;
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t first = k * columns.size() / count, end = (k + 1) * columns.size() / count;
    shares_.push_back({std::span(columns_).subspan(first, end - first), budget / static_cast<double>(count)});
  }
  changed_.notify_all();
  // A helper may be in a long heuristic, so the root takes whatever share is left.
  bool feasible = true;
  while (shares_taken_ < count) {
    const Share& share = shares_[shares_taken_++];
    lock.unlock();
    feasible = feasible && TightenByObbt(work, share.columns, share.budget);
    lock.lock();
  }
  changed_.wait(lock, [this] { return shares_under_way_ == 0 || failure_; });
  if (failure_) std::rethrow_exception(failure_);
  for (const Share& share : shares_) {
    feasible = feasible && share.feasible && (!share.tightened || work.domain.Adopt(share.tightened->domain));
  }
  shares_.clear();
  shares_taken_ = 0;
  return feasible;
}

void RootHelpers::Dismiss() {
  for (std::jthread& thread : threads_) thread.request_stop();
  threads_.clear();
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace minlp
