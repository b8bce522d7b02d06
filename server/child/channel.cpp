#include "server/child/channel.h"

#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <cstring>

namespace minlp::server {

bool Channel::Await(short event, std::chrono::milliseconds patience) const {
  pollfd request{.fd = socket_.get(), .events = event};
  return poll(&request, 1, static_cast<int>(patience.count())) != 0;
}

bool Channel::SendAll(std::string_view bytes, std::chrono::milliseconds patience) {
  while (!bytes.empty()) {
    const ssize_t sent = send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    if (sent >= 0) {
      bytes.remove_prefix(sent);
    } else if (errno != EAGAIN || !Await(POLLOUT, patience)) {
      return false;
    }
  }
  return true;
}

bool Channel::Send(std::string_view frame, std::chrono::milliseconds patience) {
  const std::size_t size = frame.size();
  return SendAll({reinterpret_cast<const char*>(&size), sizeof(size)}, patience) && SendAll(frame, patience);
}

std::optional<std::string> Channel::TakeFrame() {
  std::size_t size = 0;
  if (received_.size() < sizeof(size)) return std::nullopt;
  std::memcpy(&size, received_.data(), sizeof(size));
  if (received_.size() - sizeof(size) < size) return std::nullopt;
  std::string frame = received_.substr(sizeof(size), size);
  received_ = received_.substr(sizeof(size) + size);
  return frame;
}

std::optional<std::string> Channel::Receive(std::chrono::milliseconds patience) {
  std::array<char, 65536> buffer;
  while (true) {
    if (std::optional<std::string> frame = TakeFrame()) return frame;
    if (closed_ || !Await(POLLIN, patience)) return std::nullopt;
    const ssize_t count = recv(socket_.get(), buffer.data(), buffer.size(), MSG_DONTWAIT);
    if (count > 0) received_.append(buffer.data(), count);
    closed_ = count == 0 || (count < 0 && errno != EAGAIN);
  }
}

void Channel::StopSending() { shutdown(socket_.get(), SHUT_WR); }

}  // namespace minlp::server
