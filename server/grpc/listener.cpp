#include "server/grpc/listener.h"

#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include "minlp/v1/job_service.grpc.pb.h"
#include "server/base/log.h"

namespace minlp::server::rpc {
namespace {

using Context = grpc::CallbackServerContext;

grpc::StatusCode Translate(Code code) {
  switch (code) {
    case Code::kInvalidArgument:
      return grpc::INVALID_ARGUMENT;
    case Code::kUnauthenticated:
      return grpc::UNAUTHENTICATED;
    case Code::kPermissionDenied:
      return grpc::PERMISSION_DENIED;
    case Code::kNotFound:
      return grpc::NOT_FOUND;
    case Code::kWrongMethod:
      return grpc::UNIMPLEMENTED;
    case Code::kAlreadyExists:
      return grpc::ALREADY_EXISTS;
    case Code::kFailedPrecondition:
      return grpc::FAILED_PRECONDITION;
    case Code::kTooLarge:
    case Code::kTooMany:
    case Code::kStorageFull:
      return grpc::RESOURCE_EXHAUSTED;
    case Code::kUnavailable:
      return grpc::UNAVAILABLE;
    case Code::kInternal:
      break;
  }
  return grpc::INTERNAL;
}

grpc::Status Refusal(const Error& error) {
  // The message travels in a header, and clients drop a response whose headers pass 8 KiB.
  return {Translate(error.code()), std::string(error.what()).substr(0, 2000)};
}

/// A call that waits on a job. gRPC wants it finished exactly once, though the job and the client may end it together.
template <typename Reactor>
class WaitingCall : public Reactor {
 public:
  /// The call owns itself until gRPC is done with it.
  template <typename Call>
  static std::shared_ptr<Call> Make() {
    auto call = std::make_shared<Call>();
    call->self_ = call;
    return call;
  }

  void End(const grpc::Status& status) {
    const std::scoped_lock lock(mutex_);
    if (std::exchange(ended_, true)) return;
    this->Finish(status);
  }

  void OnCancel() override {
    std::unique_lock lock(mutex_);
    cancelled_ = true;
    // Until there is a watcher, the executor is still reading the request, which ending the call would free.
    if (watcher_) End(grpc::Status::CANCELLED);
  }

  void OnDone() override {
    std::shared_ptr<void> last;
    const std::scoped_lock lock(mutex_);
    last = std::move(self_);
  }

 protected:
  /// False if the client has left already.
  bool Adopt(std::shared_ptr<Watcher> watcher) {
    const std::scoped_lock lock(mutex_);
    watcher_ = std::move(watcher);
    if (cancelled_) End(grpc::Status::CANCELLED);
    return !ended_;
  }

  /// A callback that runs `method` under the lock, unless the call has ended by then.
  template <typename Call, typename Value>
  std::function<void(Value)> WhileOpen(void (Call::*method)(Value)) {
    const std::scoped_lock lock(mutex_);
    return [weak = std::weak_ptr(std::static_pointer_cast<Call>(self_)), method](Value value) {
      const std::shared_ptr<Call> call = weak.lock();
      if (!call) return;
      const std::scoped_lock open(call->mutex_);
      if (!call->ended_) ((*call).*method)(std::move(value));
    };
  }

  std::recursive_mutex mutex_;
  std::shared_ptr<Watcher> watcher_;
  bool ended_ = false;

 private:
  std::shared_ptr<void> self_;
  bool cancelled_ = false;
};

class SolveCall final : public WaitingCall<grpc::ServerUnaryReactor> {
 public:
  void Begin(std::shared_ptr<Watcher> watcher, v1::Job* response) {
    response_ = response;
    if (Adopt(std::move(watcher))) watcher_->AwaitEnd(WhileOpen(&SolveCall::OnEnding));
  }

 private:
  void OnEnding(Watcher::Ending ending) {
    *response_ = std::move(ending.job);
    End(ending.error ? Refusal(*ending.error) : grpc::Status::OK);
  }

  v1::Job* response_ = nullptr;
};

class WatchCall final : public WaitingCall<grpc::ServerWriteReactor<v1::Event>> {
 public:
  void Begin(std::shared_ptr<Watcher> watcher) {
    if (Adopt(std::move(watcher))) Advance();
  }

  void OnWriteDone(bool ok) override { ok ? Advance() : End(grpc::Status::CANCELLED); }

 private:
  void OnBatch(Watcher::Batch batch) {
    batch_ = std::move(batch);
    written_ = 0;
    Advance();
  }

  /// One write is under way at a time, so a slow client holds one batch and no more.
  void Advance() {
    const std::scoped_lock lock(mutex_);
    if (ended_) return;
    if (written_ < batch_.events.size()) return StartWrite(&batch_.events[written_++]);
    if (batch_.is_last) return End(batch_.error ? Refusal(*batch_.error) : grpc::Status::OK);
    watcher_->NextEvents(WhileOpen(&WatchCall::OnBatch));
  }

  Watcher::Batch batch_;
  std::size_t written_ = 0;
};

class Service final : public v1::JobService::CallbackService {
 public:
  Service(JobService& jobs, Authenticator& authenticator, Executor& executor)
      : jobs_(jobs), authenticator_(authenticator), executor_(executor) {}

  using Unary = grpc::ServerUnaryReactor;

  Unary* SubmitJob(Context* context, const v1::SubmitJobRequest* request, v1::Job* response) override {
    return Answer(context, [=, this](const Caller& caller) { *response = jobs_.Submit(caller, *request); });
  }

  Unary* Solve(Context* context, const v1::SubmitJobRequest* request, v1::Job* response) override {
    const auto call = SolveCall::Make<SolveCall>();
    Run(
        context,
        [=, this](const Caller& caller) {
          call->Begin(jobs_.Watch(caller, jobs_.Submit(caller, *request).id()), response);
        },
        [call](const grpc::Status& refusal) { call->End(refusal); });
    return call.get();
  }

  Unary* GetJob(Context* context, const v1::GetJobRequest* request, v1::Job* response) override {
    return Answer(context, [=, this](const Caller& caller) { *response = jobs_.Get(caller, request->id()); });
  }

  Unary* ListJobs(Context* context, const v1::ListJobsRequest* request, v1::ListJobsResponse* response) override {
    return Answer(context, [=, this](const Caller& caller) { *response = jobs_.List(caller, *request); });
  }

  grpc::ServerWriteReactor<v1::Event>* WatchJob(Context* context, const v1::WatchJobRequest* request) override {
    const auto call = WatchCall::Make<WatchCall>();
    Run(
        context, [=, this](const Caller& caller) { call->Begin(jobs_.Watch(caller, request->id(), request->after())); },
        [call](const grpc::Status& refusal) { call->End(refusal); });
    return call.get();
  }

  Unary* CancelJob(Context* context, const v1::CancelJobRequest* request, v1::Job* response) override {
    return Answer(context, [=, this](const Caller& caller) { *response = jobs_.Cancel(caller, request->id()); });
  }

  Unary* ContinueJob(Context* context, const v1::ContinueJobRequest* request, v1::Job* response) override {
    return Answer(context, [=, this](const Caller& caller) { *response = jobs_.Continue(caller, *request); });
  }

  Unary* DeleteJob(Context* context, const v1::DeleteJobRequest* request,
                   v1::DeleteJobResponse* /*response*/) override {
    return Answer(context, [=, this](const Caller& caller) { jobs_.Delete(caller, request->id()); });
  }

  Unary* ListOptions(Context* context, const v1::ListOptionsRequest* /*request*/,
                     v1::ListOptionsResponse* response) override {
    return Answer(context, [=](const Caller&) { *response = JobService::ListOptions(); });
  }

 private:
  using Work = std::function<void(const Caller&)>;

  /// Every call passes through here, and so through the check of its token.
  void Run(Context* context, Work work, std::function<void(const grpc::Status&)> refuse) {
    const auto header = context->client_metadata().find("authorization");
    std::string authorization;
    if (header != context->client_metadata().end()) authorization.assign(header->second.data(), header->second.size());
    executor_.Post([this, authorization, work = std::move(work), refuse = std::move(refuse)] {
      try {
        work(authenticator_.Authenticate(authorization));
      } catch (const std::exception&) {
        refuse(Refusal(CurrentError()));
      }
    });
  }

  Unary* Answer(Context* context, const Work& work) {
    Unary* reactor = context->DefaultReactor();
    const auto finish = [reactor](const grpc::Status& status) { reactor->Finish(status); };
    const auto work_and_finish = [=](const Caller& caller) {
      work(caller);
      finish(grpc::Status::OK);
    };
    Run(context, work_and_finish, finish);
    return reactor;
  }

  JobService& jobs_;
  Authenticator& authenticator_;
  Executor& executor_;
};

std::shared_ptr<grpc::ServerCredentials> Credentials(const std::optional<TlsIdentity>& tls) {
  if (!tls) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options;
  options.pem_key_cert_pairs.push_back({tls->key, tls->certificate});
  return grpc::SslServerCredentials(options);
}

}  // namespace

struct Listener::Parts {
  Parts(JobService& jobs, Authenticator& authenticator, Executor& executor) : service(jobs, authenticator, executor) {}
  Service service;
  std::unique_ptr<grpc::Server> server;
};

Listener::Listener(const Address& address, const std::optional<TlsIdentity>& tls, JobService& jobs,
                   Authenticator& authenticator, Executor& executor)
    : parts_(std::make_unique<Parts>(jobs, authenticator, executor)) {
  gpr_set_log_function([](gpr_log_func_args* record) { LogDebug("gRPC", {{"text", record->message}}); });
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  // By default a second server would share the port, and get half of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Pings find a peer that vanished in the middle of a long watch, and clients may send them too.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
  builder.SetMaxReceiveMessageSize(static_cast<int>(jobs.limits().max_request_bytes));
  // This gRPC unpacks a compressed message whole before it looks at its size. A gzipped `file` is bounded as it
  // unpacks.
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  builder.AddListeningPort(address.ToString(), Credentials(tls), &port_);
  builder.RegisterService(&parts_->service);
  parts_->server = builder.BuildAndStart();
  if (!parts_->server || port_ == 0) {
    throw std::runtime_error("cannot listen for gRPC on " + address.ToString() +
                             ": the port is in use, or the address is not this machine's");
  }
  parts_->server->GetHealthCheckService()->SetServingStatus(v1::JobService::service_full_name(), true);
}

Listener::~Listener() { parts_->server->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(200)); }

void Listener::BeginDrain() { parts_->server->GetHealthCheckService()->SetServingStatus(false); }

}  // namespace minlp::server::rpc
