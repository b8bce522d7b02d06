#pragma once

#include <stdexcept>
#include <string>

namespace minlp::server {

/// Why a call was refused, in terms that each front turns into its own codes.
enum class Code {
  kInvalidArgument,
  kUnauthenticated,
  kPermissionDenied,
  kNotFound,
  kWrongMethod,
  kAlreadyExists,
  kFailedPrecondition,
  kTooLarge,
  kTooMany,
  kStorageFull,
  kUnavailable,
  kInternal,
};

/// A refusal whose message is fit to show to the caller.
class Error : public std::runtime_error {
 public:
  Error(Code code, const std::string& message) : std::runtime_error(message), code_(code) {}
  Code code() const { return code_; }

 private:
  Code code_;
};

Error RequestTooLarge(std::size_t max_request_bytes);

/// The exception being handled, as an Error. One that nobody expected is logged, and its text is kept from the caller.
Error CurrentError();

}  // namespace minlp::server
