#include "server/serve.h"

#include <sys/resource.h>

#include <csignal>
#include <iostream>

#include "server/base/log.h"
#include "server/grpc/listener.h"
#include "server/http/listener.h"
#include "server/http/router.h"
#include "server/pool/housekeeper.h"
#include "server/pool/pool.h"
#include "solver/io/files.h"

namespace minlp::server {
namespace {

constexpr int kExecutorThreads = 16;

/// SIGTERM and Ctrl-C. Make it before any thread, so that all of them leave these signals to it.
class StopSignals {
 public:
  StopSignals() {
    sigemptyset(&signals_);
    sigaddset(&signals_, SIGINT);
    sigaddset(&signals_, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
  }

  /// Whether one came within a twentieth of a second.
  bool Poll() {
    const timespec patience{.tv_nsec = 50'000'000};
    return sigtimedwait(&signals_, nullptr, &patience) > 0;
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
}

std::optional<TlsIdentity> ReadTls(const Settings& settings) {
  if (settings.tls_certificate.empty()) return std::nullopt;
  return TlsIdentity{io::ReadFile(settings.tls_certificate), io::ReadFile(settings.tls_key)};
}

/// The job service with the two ports that lead to it.
class Api {
 public:
  Api(const Settings& settings, Store& store, Metrics& metrics)
      : authenticator_(settings.tokens, metrics),
        jobs_(store, executor_, metrics, settings.limits),
        router_(jobs_, authenticator_, store, metrics,
                {settings.allowed_origins, settings.allowed_hosts, !authenticator_.NeedsTokens()}) {
    const std::optional<TlsIdentity> tls = ReadTls(settings);
    http_.emplace(http::ListenerSettings{settings.http, tls, settings.limits.max_request_bytes, settings.stall_seconds},
                  router_, executor_);
    try {
      grpc_.emplace(settings.grpc, tls, jobs_, authenticator_, executor_);
    } catch (...) {
      Stop();
      throw;
    }
    if (!tls && authenticator_.NeedsTokens() && !(IsLoopback(settings.http.host) && IsLoopback(settings.grpc.host))) {
      LogWarning("tokens cross the network in the clear; give --tls-cert and --tls-key, or put a TLS proxy in front");
    }
    // On standard output, for whoever asked for any free port.
    std::cout << "REST " << (tls ? "https://" : "http://") << Address{settings.http.host, http_->port()}.ToString()
              << "\ngRPC " << Address{settings.grpc.host, grpc_->port()}.ToString() << '\n'
              << std::flush;
  }

  ~Api() { Stop(); }
  Api(const Api&) = delete;
  Api& operator=(const Api&) = delete;

  void BeginDrain() {
    jobs_.BeginDrain();
    grpc_->BeginDrain();
  }

 private:
  /// gRPC needs the executor to end its calls, and the executor's tasks need the HTTP loop to be there.
  void Stop() {
    grpc_.reset();
    http_->Stop();
    executor_.Join();
  }

  Executor executor_{kExecutorThreads};
  Authenticator authenticator_;
  JobService jobs_;
  http::Router router_;
  std::optional<http::Listener> http_;
  std::optional<rpc::Listener> grpc_;
};

}  // namespace

void Serve(const Settings& settings) {
  StopSignals signals;
  PrepareProcess();
  Notifier notifier;
  Metrics metrics;
  const bool is_shared = !settings.store.empty();
  Store store(
      is_shared ? OpenPostgres(settings.store, notifier, settings.queue.lease_seconds) : OpenSqlite(settings.data),
      notifier, settings.queue);
  std::optional<Api> api;
  if (settings.task == Task::kServe) api.emplace(settings, store, metrics);
  Pool pool(store, metrics, settings.workers,
            std::filesystem::read_symlink("/proc/self/exe").replace_filename("minlpd-child"));
  const std::jthread housekeeper = StartHousekeeper(store, settings.keep_days);
  LogInfo("ready", {{"version", MINLPD_VERSION},
                    {"store", is_shared ? "PostgreSQL" : std::filesystem::absolute(settings.data).string()},
                    {"workers", std::to_string(settings.workers)}});

  signals.Wait();
  LogInfo("draining");
  if (api) api->BeginDrain();
  pool.StopClaiming();
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(settings.drain_seconds);
  // The first pause also lets the answers that are on their way get out.
  while (!signals.Poll() && !pool.IsIdle() && std::chrono::steady_clock::now() < deadline) {
  }
}

}  // namespace minlp::server
