#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "server/base/descriptor.h"

namespace minlp::server {

/// Where a child process finds its end of the channel. It is sent three frames: a v1::SubmitJobRequest with the
/// input, the v1::Options, and a v1::Result with the point to start from. It answers with child::Report frames.
constexpr int kChildChannel = 3;

/// Frames of bytes over a stream socket. One thread may send while another receives.
class Channel {
 public:
  explicit Channel(Descriptor socket) : socket_(std::move(socket)) {}

  /// False if the other end is gone, or takes nothing for as long as `patience`.
  bool Send(std::string_view frame, std::chrono::milliseconds patience);

  /// The next frame, or nothing if `patience` passes without a byte or the other end is closed.
  std::optional<std::string> Receive(std::chrono::milliseconds patience);

  /// Whether Receive has met the end.
  bool IsClosed() const { return closed_; }

  /// Makes the other end see the end. Receiving goes on.
  void StopSending();

 private:
  bool Await(short event, std::chrono::milliseconds patience) const;
  bool SendAll(std::string_view bytes, std::chrono::milliseconds patience);
  std::optional<std::string> TakeFrame();

  Descriptor socket_;
  std::string received_;
  bool closed_ = false;
};

}  // namespace minlp::server
