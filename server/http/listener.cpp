// The only file that includes Beast, which is slow to compile.

#include "server/http/listener.h"

#include <poll.h>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/redirect_error.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/http.hpp>
#include <sstream>
#include <thread>

#include "server/base/log.h"
#include "server/http/target.h"

namespace minlp::server::http {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast;
using asio::awaitable;
using asio::use_awaitable;
using asio::ip::tcp;
using boost::system::error_code;
using namespace std::chrono_literals;

constexpr std::size_t kReadSize = 65536;
constexpr std::size_t kMaxHeaderBytes = 65536;
constexpr std::size_t kBodiesInMemory = 4;  // Of the largest size, or more that are smaller.
constexpr std::size_t kSmallBody = 1 << 20;

/// What all connections share. Only the loop's thread changes it.
struct Context {
  ListenerSettings settings;
  Handler& handler;
  Executor& executor;
  std::optional<asio::ssl::context> tls;
  std::size_t body_bytes = 0;
};

/// A socket with or without TLS, on which every wait has a deadline.
class Wire {
 public:
  Wire(tcp::socket socket, Context& context)
      : stream_(std::move(socket)), patience_(static_cast<std::int64_t>(context.settings.stall_seconds * 1000)) {
    if (context.tls) tls_.emplace(stream_, *context.tls);
  }

  auto executor() { return stream_.get_executor(); }

  /// Gives the peer its whole patience for what follows.
  void ResetDeadline() { stream_.expires_after(patience_); }

  awaitable<void> Open() {
    stream_.socket().set_option(tcp::no_delay(true));
    stream_.socket().set_option(tcp::socket::keep_alive(true));
    ResetDeadline();
    if (tls_) co_await tls_->async_handshake(asio::ssl::stream_base::server, use_awaitable);
  }

  awaitable<std::size_t> Read(asio::mutable_buffer into) {
    return tls_ ? tls_->async_read_some(into, use_awaitable) : stream_.async_read_some(into, use_awaitable);
  }

  awaitable<void> Write(std::string bytes) {
    for (asio::const_buffer rest = asio::buffer(bytes); rest.size() > 0;) {
      ResetDeadline();
      rest += co_await WriteSome(rest);
    }
  }

  /// Takes in what the peer is still sending: to close on unread bytes would wipe out the response on its way.
  awaitable<void> Close() {
    ResetDeadline();
    error_code ignored;
    if (tls_) co_await tls_->async_shutdown(asio::redirect_error(use_awaitable, ignored));
    stream_.socket().shutdown(tcp::socket::shutdown_send);
    std::string scrap(kReadSize, '\0');
    while (true) co_await stream_.async_read_some(asio::buffer(scrap), use_awaitable);
  }

  bool PeerHasLeft() {
    pollfd socket{.fd = stream_.socket().native_handle(), .events = POLLRDHUP};
    return poll(&socket, 1, 0) > 0;
  }

 private:
  awaitable<std::size_t> WriteSome(asio::const_buffer bytes) {
    return tls_ ? tls_->async_write_some(bytes, use_awaitable) : stream_.async_write_some(bytes, use_awaitable);
  }

  beast::tcp_stream stream_;
  std::optional<asio::ssl::stream<beast::tcp_stream&>> tls_;
  std::chrono::milliseconds patience_;
};

/// Carries one value from any thread to a coroutine on the loop's.
template <typename T>
class Mailbox {
 public:
  Mailbox(const asio::any_io_executor& loop, const Source<T>& source) : box_(std::make_shared<Box>(loop)) {
    source([loop, weak = std::weak_ptr(box_)](T value) {
      asio::post(loop, [weak, value = std::move(value)]() mutable {
        const std::shared_ptr<Box> box = weak.lock();
        if (!box) return;
        box->value = std::move(value);
        box->alarm.cancel();
      });
    });
  }

  std::optional<T>& value() { return box_->value; }

  /// Until the value comes, or for a few seconds.
  awaitable<void> Wait() {
    error_code ignored;
    box_->alarm.expires_after(5s);
    if (!value()) co_await box_->alarm.async_wait(asio::redirect_error(use_awaitable, ignored));
  }

 private:
  struct Box {
    explicit Box(const asio::any_io_executor& loop) : alarm(loop) {}
    asio::steady_timer alarm;
    std::optional<T> value;
  };
  std::shared_ptr<Box> box_;
};

/// One request and its response.
class Exchange {
 public:
  Exchange(Wire& wire, beast::flat_buffer& unread, Context& context) : wire_(wire), unread_(unread), context_(context) {
    parser_.header_limit(kMaxHeaderBytes);
    parser_.body_limit(context.settings.max_body_bytes);
  }
  ~Exchange() { CountBody(0); }
  Exchange(const Exchange&) = delete;
  Exchange& operator=(const Exchange&) = delete;

  /// Returns whether the connection can take another. Throws system_error if it breaks.
  awaitable<bool> Run() {
    Response response;
    try {
      response = co_await ReadAndAnswer();
    } catch (const boost::system::system_error&) {
      throw;
    } catch (const std::exception&) {
      response = Refusal(CurrentError());
    }
    CountBody(0);
    LogDebug("request", {{"line", request_line_}, {"status", std::to_string(response.status)}});
    co_await Send(std::move(response));
    co_return keep_alive_;
  }

 private:
  awaitable<Response> ReadAndAnswer() {
    wire_.ResetDeadline();
    while (!parser_.is_header_done()) co_await ParseSome();
    const auto request = std::make_shared<Request>(Head());
    common_headers_ = context_.handler.CommonHeaders(*request);
    std::optional<Response> early = context_.handler.Screen(*request);

    if (!parser_.is_done() && beast::iequals(parser_.get()[beast::http::field::expect], "100-continue")) {
      co_await wire_.Write("HTTP/1.1 100 Continue\r\n\r\n");
    }
    while (!parser_.is_done()) {
      wire_.ResetDeadline();
      co_await ParseSome();
      CountBody(parser_.get().body().size());
      if (counted_ > kSmallBody && context_.body_bytes > kBodiesInMemory * context_.settings.max_body_bytes) {
        throw Error(Code::kUnavailable, "the server is taking in too many large requests at once; try again");
      }
    }
    request->body = std::move(parser_.get().body());
    keep_alive_ = parser_.keep_alive() && parser_.get().version() == 11;
    if (early) co_return std::move(*early);

    Response response{.later = AnswerOnExecutor(request)};
    while (response.later) {
      Mailbox<Response> mailbox(wire_.executor(), response.later);
      while (!mailbox.value()) co_await WaitFor(mailbox);
      response = std::move(*mailbox.value());
      CountBody(0);
    }
    co_return response;
  }

  Source<Response> AnswerOnExecutor(const std::shared_ptr<Request>& request) const {
    return [&context = context_, request](const std::function<void(Response)>& deliver) {
      context.executor.Post([&context, request, deliver] {
        try {
          deliver(context.handler.Answer(std::move(*request)));
        } catch (const std::exception&) {
          deliver(Refusal(CurrentError()));
        }
      });
    };
  }

  template <typename T>
  awaitable<void> WaitFor(Mailbox<T>& mailbox) {
    co_await mailbox.Wait();
    if (!mailbox.value() && wire_.PeerHasLeft()) throw boost::system::system_error(asio::error::eof);
  }

  awaitable<void> ParseSome() {
    error_code error = beast::http::error::need_more;
    if (unread_.size() > 0) unread_.consume(parser_.put(unread_.data(), error));
    if (error == beast::http::error::need_more && unread_.size() <= kMaxHeaderBytes) {
      const std::size_t size = parser_.is_header_done() ? kReadSize : 4096;  // Idle connections hold little.
      unread_.commit(co_await wire_.Read(unread_.prepare(size)));
    } else if (error == beast::http::error::body_limit) {
      throw RequestTooLarge(context_.settings.max_body_bytes);
    } else if (error) {
      throw Error(Code::kInvalidArgument, "the request is not valid HTTP: " + error.message());
    }
  }

  Request Head() {
    const auto& message = parser_.get();
    Request request{.method = std::string(message.method_string())};
    wants_body_ = request.method != "HEAD";
    if (!wants_body_) request.method = "GET";
    ParseTarget(std::string_view(message.target()), request);
    request_line_ = request.method + " " + request.path;
    for (const auto& field : message) {
      std::string name(field.name_string());
      for (char& c : name) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
      request.headers.emplace(std::move(name), field.value());
    }
    return request;
  }

  void CountBody(std::size_t size) { context_.body_bytes += size - std::exchange(counted_, size); }

  std::string HeadText(const Response& response) const {
    beast::http::response<beast::http::empty_body> head;
    head.result(response.status);
    if (!response.content_type.empty()) head.set(beast::http::field::content_type, response.content_type);
    for (const auto& [name, value] : common_headers_) head.set(name, value);
    for (const auto& [name, value] : response.headers) head.set(name, value);
    head.keep_alive(keep_alive_);
    if (!response.stream) head.content_length(response.body.size());
    // Without keep-alive, as with HTTP/1.0, the end of the connection ends the stream.
    if (response.stream && keep_alive_) head.chunked(true);
    return (std::ostringstream() << head.base()).str();
  }

  std::string Framed(const std::string& text) const {
    if (!keep_alive_) return text;
    return (std::ostringstream() << std::hex << text.size() << "\r\n" << text << "\r\n").str();
  }

  awaitable<void> Send(Response response) {
    std::string bytes = HeadText(response);
    if (wants_body_) bytes += response.body;
    co_await wire_.Write(std::move(bytes));
    if (!response.stream || !wants_body_) co_return;
    for (bool more = true; more;) {
      Mailbox<Chunk> mailbox(wire_.executor(), response.stream);
      co_await WaitFor(mailbox);
      while (!mailbox.value()) {
        co_await wire_.Write(Framed(":\n\n"));  // A comment, so that proxies keep a quiet stream open.
        co_await WaitFor(mailbox);
      }
      if (!mailbox.value()->text.empty()) co_await wire_.Write(Framed(mailbox.value()->text));
      more = !mailbox.value()->is_last;
    }
    co_await wire_.Write(Framed(""));
  }

  Wire& wire_;
  beast::flat_buffer& unread_;
  Context& context_;
  beast::http::request_parser<beast::http::string_body> parser_;
  Pairs common_headers_;
  std::string request_line_;
  std::size_t counted_ = 0;
  bool keep_alive_ = false;
  bool wants_body_ = true;
};

/// Ends with an exception, which closes the socket: a client may leave at any time.
awaitable<void> Serve(tcp::socket socket, Context& context) {
  Wire wire(std::move(socket), context);
  co_await wire.Open();
  beast::flat_buffer unread;
  for (bool again = true; again;) {
    Exchange exchange(wire, unread, context);
    again = co_await exchange.Run();
  }
  co_await wire.Close();
}

awaitable<void> Accept(tcp::acceptor& acceptor, Context& context) {
  asio::steady_timer pause(acceptor.get_executor());
  while (true) {
    error_code error;
    tcp::socket socket = co_await acceptor.async_accept(asio::redirect_error(use_awaitable, error));
    if (!error) {
      asio::co_spawn(acceptor.get_executor(), Serve(std::move(socket), context), asio::detached);
      continue;
    }
    LogWarning("cannot accept a connection", {{"cause", error.message()}});
    pause.expires_after(100ms);
    co_await pause.async_wait(use_awaitable);
  }
}

asio::ssl::context MakeTls(const TlsIdentity& identity) try {
  asio::ssl::context tls(asio::ssl::context::tls_server);
  SSL_CTX_set_min_proto_version(tls.native_handle(), TLS1_2_VERSION);
  tls.use_certificate_chain(asio::buffer(identity.certificate));
  tls.use_private_key(asio::buffer(identity.key), asio::ssl::context::pem);
  return tls;
} catch (const boost::system::system_error& error) {
  throw std::runtime_error("--tls-cert and --tls-key are not a PEM certificate and its key: " + error.code().message());
}

tcp::acceptor Bind(asio::io_context& loop, const Address& address) try {
  return {loop, tcp::resolver(loop).resolve(address.host, std::to_string(address.port))->endpoint()};
} catch (const boost::system::system_error& error) {
  throw std::runtime_error("cannot listen for HTTP on " + address.ToString() + ": " + error.code().message());
}

}  // namespace

class Listener::Loop {
 public:
  Loop(const ListenerSettings& settings, Handler& handler, Executor& executor)
      : context_{settings, handler, executor}, acceptor_(Bind(loop_, settings.address)) {
    if (settings.tls) context_.tls = MakeTls(*settings.tls);
    port_ = acceptor_.local_endpoint().port();
    asio::co_spawn(loop_, Accept(acceptor_, context_), asio::detached);
    thread_ = std::thread([this] { loop_.run(); });
  }

  int port() const { return port_; }

  void Stop() {
    loop_.stop();
    if (thread_.joinable()) thread_.join();
  }

 private:
  Context context_;
  asio::io_context loop_{1};
  tcp::acceptor acceptor_;
  int port_ = 0;
  std::thread thread_;
};

Listener::Listener(const ListenerSettings& settings, Handler& handler, Executor& executor)
    : loop_(std::make_unique<Loop>(settings, handler, executor)) {}

Listener::~Listener() { Stop(); }

int Listener::port() const { return loop_->port(); }

void Listener::Stop() { loop_->Stop(); }

}  // namespace minlp::server::http
