#include "server/serve.h"

#include <malloc.h>
#include <sys/resource.h>

#include <csignal>
#include <future>

#include "server/base/log.h"
#include "server/base/machine.h"
#include "server/base/ticker.h"
#include "server/pool/housekeeper.h"
#include "server/pool/pool.h"
#include "server/ports.h"

namespace minlp::server {
namespace {

/// SIGTERM and Ctrl-C. Make it before any thread, so that all of them leave these signals to it.
class StopSignals {
 public:
  StopSignals() {
    sigemptyset(&signals_);
    sigaddset(&signals_, SIGINT);
    sigaddset(&signals_, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
  }

  /// Waits until `is_done`, for at most `seconds`, or until a signal.
  void WaitUntil(const std::function<bool()>& is_done, double seconds) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
    const timespec pause{.tv_nsec = 25'000'000};
    while (sigtimedwait(&signals_, nullptr, &pause) < 0 && !is_done() && std::chrono::steady_clock::now() < deadline) {
    }
  }

  bool HasCome() {
    const timespec no_wait{};
    return sigtimedwait(&signals_, nullptr, &no_wait) >= 0;
  }

  void Wait() {
    int signal = 0;
    sigwait(&signals_, &signal);
  }

 private:
  sigset_t signals_{};
};

void PrepareProcess() {
  // A closed socket or a file at its size limit should fail one write, and not end the server.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // Each watcher holds a connection, and the usual soft limit is 1024.
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
  // Left alone, the allocator keeps what one large job took, and does so once for each thread. It would also keep the
  // pages of bodies that were refused half way, which lie too far apart to be used again.
  constexpr int kLargestOnTheHeap = 128 << 10;
  mallopt(M_MMAP_THRESHOLD, kLargestOnTheHeap);
  mallopt(M_ARENA_MAX, 1);
}

void ReturnFreeMemory() {
  constexpr double kMebibytesWorthKeeping = 64;
  if (ResidentMebibytes(getpid()) > kMebibytesWorthKeeping) malloc_trim(0);
}

/// An upgrade may take long, or wait for another process's. Meanwhile probes are answered, and a signal ends the
/// process.
std::unique_ptr<Store> OpenStore(const Settings& settings, Notifier& notifier, StopSignals& signals,
                                 std::optional<Ports>& ports) {
  // In an ordinary start, clients that come early had better wait than be refused.
  const auto probes_are_due = std::chrono::steady_clock::now() + std::chrono::seconds(2);
  std::future<std::unique_ptr<Store>> store = std::async(std::launch::async, [&] {
    auto opened = std::make_unique<Store>(settings.store.empty()
                                              ? OpenSqlite(settings.data)
                                              : OpenPostgres(settings.store, notifier, settings.queue.lease_seconds),
                                          notifier, settings.queue);
    if (opened->IsShared() && settings.task == Task::kServe) opened->ShareLimits();
    return opened;
  });
  while (store.wait_for(std::chrono::milliseconds(25)) != std::future_status::ready) {
    if (ports && std::chrono::steady_clock::now() > probes_are_due) ports->AnswerProbes();
    if (!signals.HasCome()) continue;
    LogInfo("stopped before the store was open");
    std::_Exit(0);  // The database undoes an upgrade that was not committed.
  }
  return store.get();
}

}  // namespace

void Serve(const Settings& settings) {
  StopSignals signals;
  PrepareProcess();
  const std::jthread trimmer = StartTicker(std::chrono::seconds(1), ReturnFreeMemory);
  Notifier notifier;
  Metrics metrics;
  const bool is_shared = !settings.store.empty();
  // The ports open before these two, and close before them too.
  std::unique_ptr<Store> store;
  std::optional<Readiness> readiness;
  std::optional<Ports> ports;
  if (settings.task == Task::kServe || settings.metrics) ports.emplace(settings, metrics);
  store = OpenStore(settings, notifier, signals, ports);
  readiness.emplace(*store);
  if (ports) ports->Start(*store, *readiness);
  JobService* const jobs = ports ? ports->jobs() : nullptr;
  Pool pool(*store, metrics, settings.workers,
            std::filesystem::read_symlink("/proc/self/exe").replace_filename("minlpd-child"));
  const Housekeeper housekeeper(*store, pool, settings.keep_days);
  LogInfo("ready", {{"version", MINLPD_VERSION},
                    {"store", is_shared ? "PostgreSQL" : std::filesystem::absolute(settings.data).string()},
                    {"workers", std::to_string(settings.workers)}});

  signals.Wait();
  LogInfo("draining");
  readiness->BeginDrain();
  if (jobs != nullptr) jobs->BeginDrain();
  pool.StopClaiming();
  // Other workers may yet end the jobs that callers wait for here.
  signals.WaitUntil([&] { return pool.IsIdle() && (!is_shared || metrics.waiting_solves == 0); },
                    settings.drain_seconds);
  pool.Stop();
  if (jobs == nullptr) return;
  jobs->EndWatches();
  constexpr double kSecondsForLastAnswers = 5;
  signals.WaitUntil([&] { return ports->IsIdle(); }, kSecondsForLastAnswers);
}

}  // namespace minlp::server
