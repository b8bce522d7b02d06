#include "server/pool/event_batch.h"

#include <algorithm>

#include "proto/convert.h"

namespace minlp::server {

EventBatch::EventBatch(v1::ModelSummary model, const std::optional<v1::Result>& start) : model_(std::move(model)) {
  if (start && start->has_objective()) best_.set_objective(start->objective());
}

void EventBatch::Add(child::Report report) {
  if (!report.has_progress()) return;
  v1::Event& event = pending_.event ? *pending_.event : pending_.event.emplace();
  if (IsBetter(report.incumbent(), best_, model_)) {
    best_.set_objective(report.incumbent().objective());
    pending_.incumbent = std::move(*report.mutable_incumbent());
    event.set_new_incumbent(true);
  }
  progress_ = report.progress();
  if (best_.has_objective()) {  // It may come from an earlier attempt.
    progress_.set_objective(best_.objective());
    if (progress_.has_bound()) progress_.set_gap(RelativeGap(progress_.objective(), progress_.bound()));
  }
  *event.mutable_progress() = progress_;
  if (report.log().empty()) return;
  if (event.log_size() < kMostLogLines) {
    event.add_log(report.log());
  } else {
    ++dropped_lines_;
  }
}

bool EventBatch::IsDue(double now) const {
  if (!pending_.event) return false;
  const bool has_news = pending_.incumbent || pending_.event->log_size() > 0;
  return now - cleared_at_ >= (has_news ? 0.2 : std::clamp(now / 300, 1.0, 10.0));
}

Update EventBatch::Peek() const {
  Update update = pending_;
  if (update.event && dropped_lines_ > 0) update.event->add_log("(" + std::to_string(dropped_lines_) + " more lines)");
  return update;
}

void EventBatch::Clear(double now) {
  pending_ = {};
  dropped_lines_ = 0;
  cleared_at_ = now;
}

}  // namespace minlp::server
