#include "server/pool/attempt.h"

#include <fmt/core.h>

#include <thread>

#include "proto/convert.h"
#include "server/base/error.h"
#include "server/base/log.h"
#include "server/pool/event_batch.h"
#include "server/store/topics.h"

namespace minlp::server {
namespace {

using namespace std::chrono_literals;

/// How long a child has to stop by itself, before it is killed and its last reports stand for its result.
constexpr double kGraceSeconds = 0.8;

/// The solver stops by itself at the limit. This is for memory that it takes in one gulp, or inside a library.
double KillingMebibytes(double memory_limit) { return 1.25 * memory_limit + 64; }

/// How an attempt ended: with the job's result, or else with a cause to try again.
struct Outcome {
  std::optional<v1::Result> result;
  std::string cause;
  bool is_failure = true;
};

class Attempt {
 public:
  Attempt(Claim claim, ChildProcess& child, Store& store, Metrics& metrics, std::stop_token shutdown)
      : claim_(std::move(claim)),
        options_(FromProto(claim_.job.options())),
        child_(child),
        store_(store),
        metrics_(metrics),
        shutdown_(std::move(shutdown)),
        batch_(claim_.job.model_summary(), claim_.start) {}

  void Run() {
    const auto subscription = store_.notifier().Subscribe(StopTopic(claim_.lease.id), [this] { must_ask_ = true; });
    std::optional<Outcome> outcome;
    if (SendJob()) {
      // A notice may have come between the claim and the subscription.
      if (MayHaveBeenStopped()) must_ask_ = true;
      while (!outcome && lease_ != LeaseState::kLost) outcome = Step();
    } else {
      outcome = Crash();
    }
    metrics_.attempt_seconds += Seconds();
    if (outcome && Write(*outcome)) return;
    ++metrics_.lost_leases;
    LogInfo("job is no longer ours", {{"job", claim_.lease.id}});
  }

 private:
  double Seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count(); }

  bool SendJob() {
    const std::chrono::milliseconds patience(static_cast<std::int64_t>(store_.policy().lease_seconds * 1000));
    Channel& channel = child_.channel();
    const bool sent = channel.Send(std::exchange(claim_.input, {}), patience) &&
                      channel.Send(claim_.job.options().SerializeAsString(), patience) &&
                      channel.Send(claim_.start.value_or(v1::Result()).SerializeAsString(), patience);
    heard_at_ = Seconds();
    return sent;
  }

  bool MayHaveBeenStopped() {
    try {
      const std::optional<v1::Job> job = store_.GetBrief(claim_.lease.id);
      return !job || job->cancel_requested();
    } catch (const Error&) {
      return true;
    }
  }

  std::optional<Outcome> Step() {
    if (const std::optional<std::string> frame = child_.channel().Receive(25ms)) {
      child::Report report;
      if (!report.ParseFromString(*frame)) return Outcome{.cause = "the solver process sent a damaged report"};
      if (report.has_result()) return Ended(std::move(*report.mutable_result()));
      heard_at_ = Seconds();
      if (report.has_progress()) kill_at_ = std::min(kill_at_, heard_at_ + options_.time_limit + kGraceSeconds);
      batch_.Add(std::move(report));
    } else if (child_.channel().IsClosed()) {
      return Crash();
    } else if (Seconds() - heard_at_ > store_.policy().lease_seconds && !stopping_) {
      return Outcome{.cause = fmt::format("the solver process was silent for {} s", store_.policy().lease_seconds)};
    } else if (Seconds() > kill_at_) {  // Only once its reports are all read, since the last may be its result.
      const v1::Status status = stopping_ ? v1::STATUS_CANCELLED : v1::STATUS_TIME_LIMIT;
      return Ended(ResultSoFar(status, batch_.progress(), "the solver process did not stop in time, and was killed"));
    }
    if (std::optional<Outcome> outgrown = CheckMemory()) return outgrown;
    RecordIfDue();
    if (!stopping_ && (lease_ == LeaseState::kCancelRequested || shutdown_.stop_requested())) {
      stopping_ = true;
      kill_at_ = std::min(kill_at_, Seconds() + kGraceSeconds);
      child_.channel().StopSending();
    }
    return std::nullopt;
  }

  Outcome Crash() { return {.cause = "the solver process " + child_.Kill()}; }

  Outcome Ended(v1::Result result) const {
    if (result.status() == v1::STATUS_CANCELLED && lease_ != LeaseState::kCancelRequested) {
      return {.cause = "the server was shut down", .is_failure = false};
    }
    return {.result = std::move(result)};
  }

  std::optional<Outcome> CheckMemory() {
    if (Seconds() - measured_at_ < 0.02) return std::nullopt;
    measured_at_ = Seconds();
    if (child_.ResidentMebibytes() <= KillingMebibytes(options_.memory_limit)) return std::nullopt;
    return Outcome{.cause =
                       fmt::format("the solver process outgrew its memory limit of {} MiB", options_.memory_limit)};
  }

  void RecordIfDue() {
    const double now = Seconds();
    if (now < retry_at_) return;
    if (!must_ask_.exchange(false) && !batch_.IsDue(now) && now - recorded_at_ < store_.policy().lease_seconds / 4)
      return;
    try {
      lease_ = store_.Record(claim_.lease, batch_.Peek());
      recorded_at_ = now;
      batch_.Clear(Seconds());
    } catch (const Error& error) {  // The solve goes on, and its news keeps.
      NoteStoreError(error);
      must_ask_ = true;
      retry_at_ = Seconds() + 1;
    }
  }

  /// Waits for the store for as long as it takes, or until shutdown. False if the job is no longer ours.
  bool Write(const Outcome& outcome) {
    child_.Kill();  // It may still be at work.
    while (true) {
      try {
        return outcome.result ? Finish(*outcome.result) : Release(outcome);
      } catch (const Error& error) {
        NoteStoreError(error);
        if (shutdown_.stop_requested()) return false;
        std::this_thread::sleep_for(500ms);
      }
    }
  }

  bool Finish(const v1::Result& result) {
    if (!store_.Finish(claim_.lease, batch_.Peek(), result)) return false;
    ++metrics_.finished_attempts;
    LogInfo("job ended", {{"job", claim_.lease.id},
                          {"status", v1::Status_Name(result.status())},
                          {"seconds", fmt::format("{:.3f}", result.seconds())}});
    return true;
  }

  bool Release(const Outcome& outcome) {
    if (!store_.Release(claim_.lease, batch_.Peek(), outcome.cause, outcome.is_failure)) return false;
    if (outcome.is_failure) ++metrics_.failed_attempts;
    LogWarning("job interrupted", {{"job", claim_.lease.id}, {"cause", outcome.cause}});
    return true;
  }

  void NoteStoreError(const Error& error) {
    ++metrics_.store_errors;
    LogWarning("cannot write to the store; will try again", {{"job", claim_.lease.id}, {"cause", error.what()}});
  }

  Claim claim_;
  Options options_;
  ChildProcess& child_;
  Store& store_;
  Metrics& metrics_;
  std::stop_token shutdown_;
  EventBatch batch_;

  LeaseState lease_ = LeaseState::kHeld;
  std::atomic<bool> must_ask_ = false;
  bool stopping_ = false;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  // In seconds since `began_`.
  double heard_at_ = 0;
  double measured_at_ = 0;
  double recorded_at_ = 0;
  double retry_at_ = 0;
  double kill_at_ = kInfinity;
};

}  // namespace

void RunAttempt(Claim claim, ChildProcess& child, Store& store, Metrics& metrics, const std::stop_token& shutdown) {
  const Lease lease = claim.lease;
  LogInfo("job started", {{"job", lease.id}, {"attempt", std::to_string(lease.attempt)}});
  try {
    child.Revive();
    Attempt(std::move(claim), child, store, metrics, shutdown).Run();
  } catch (const std::exception&) {  // Such as an option that only the accepting server's newer version knows.
    store.Release(lease, {}, CurrentError().what(), /*is_failure=*/true);
  }
}

}  // namespace minlp::server
