#include "server/jobs/intake.h"

#include <fmt/core.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include "proto/convert.h"
#include "proto/text.h"
#include "server/base/crypto.h"
#include "server/base/error.h"
#include "server/child/input.h"
#include "solver/io/gzip.h"

namespace minlp::server {
namespace {

constexpr std::size_t kLongestText = 256;
constexpr std::size_t kMostLabels = 32;
constexpr std::size_t kLongestLabel = 4096;

void CheckText(const std::string& field, const std::string& text, std::size_t longest = kLongestText) {
  if (text.size() > longest) throw InputError(fmt::format("{}: it is longer than {} bytes", field, longest));
  if (text.find('\0') != std::string::npos || ValidUtf8(text) != text)
    throw InputError(field + ": it is not UTF-8 text");
}

/// The options with each common one in its own field. Throws InputError if one is wrong.
v1::Options Normalized(const v1::Options& given) {
  FromProto(given);
  v1::Options options;
  for (const auto& [name, value] : given.settings()) SetOption(options, name, value);
  v1::Options fields = given;
  fields.clear_settings();
  options.MergeFrom(fields);
  return options;
}

/// The options with the server's limits where none are given.
v1::Options Limited(v1::Options options, const JobLimits& limits) {
  const Options parsed = FromProto(options);
  const auto capped = [](const char* name, double asked, const char* flag, double most) {
    if (std::isinf(asked) || asked <= most) return std::min(asked, most);
    throw InputError(fmt::format("option {}: {} is more than this server allows: {} is {}", name, asked, flag, most));
  };
  const double seconds = capped("time_limit", parsed.time_limit, "--max-time", limits.max_seconds);
  const double mebibytes = capped("memory_limit", parsed.memory_limit, "--max-memory", limits.max_mebibytes);
  if (std::isfinite(seconds)) options.set_time_limit(seconds);
  if (std::isfinite(mebibytes)) options.set_memory_limit(mebibytes);
  return options;
}

/// The same for equal messages, in whatever order their maps were filled.
std::string Fingerprint(const google::protobuf::Message& request) {
  std::string bytes;
  {
    google::protobuf::io::StringOutputStream sink(&bytes);
    google::protobuf::io::CodedOutputStream coded(&sink);
    coded.SetSerializationDeterministic(true);
    request.SerializeToCodedStream(&coded);
  }
  return Sha256(bytes);
}

template <typename Request>
NewJob Begin(const Request& request, const std::string& owner) {
  CheckText("idempotency_key", request.idempotency_key());
  NewJob job{.idempotency_key = request.idempotency_key()};
  if (!job.idempotency_key.empty()) job.fingerprint = Fingerprint(request);
  job.job.set_id(RandomLetters(20));
  job.job.set_owner(owner);
  return job;
}

}  // namespace

void Unpack(std::string& bytes, const JobLimits& limits) {
  try {
    if (io::IsGzip(bytes)) bytes = io::Gunzip(bytes, limits.max_request_bytes);
  } catch (const InputError& error) {
    if (std::string_view(error.what()).find("more than") == std::string_view::npos) throw;
    throw RequestTooLarge(limits.max_request_bytes);
  }
  if (bytes.size() > limits.max_request_bytes) throw RequestTooLarge(limits.max_request_bytes);
  if (io::IsGzip(bytes)) throw InputError("the file is gzipped twice");
}

NewJob Admit(v1::SubmitJobRequest request, const std::string& owner, const JobLimits& limits) {
  CheckText("name", request.name());
  if (request.labels_size() > kMostLabels) throw InputError(fmt::format("labels: there are more than {}", kMostLabels));
  for (const auto& [key, value] : request.labels()) {
    CheckText("labels: a key", key);
    CheckText("labels: " + key, value, kLongestLabel);
  }
  const v1::Options options = Limited(Normalized(request.options()), limits);
  if (request.has_file()) Unpack(*request.mutable_file(), limits);

  NewJob admitted = Begin(request, owner);
  v1::Job& job = admitted.job;
  {
    const Model model = ReadInput(request);
    *job.mutable_model_summary() = Summarize(model);
    job.set_name(request.name().empty() ? ValidUtf8(model.name.substr(0, kLongestText)) : request.name());
  }
  *job.mutable_options() = options;
  *job.mutable_labels() = request.labels();
  job.set_priority(request.priority());

  v1::SubmitJobRequest input;
  if (request.has_model()) input.set_allocated_model(request.release_model());
  if (request.has_file()) input.set_allocated_file(request.release_file());
  admitted.input = input.SerializeAsString();
  return admitted;
}

NewJob AdmitContinuation(const v1::ContinueJobRequest& request, const v1::Job& ended, std::string input,
                         const JobLimits& limits) {
  NewJob admitted = Begin(request, ended.owner());
  v1::Job& job = admitted.job;
  v1::Options options = ended.options();
  options.MergeFrom(Normalized(request.options()));
  *job.mutable_options() = Limited(options, limits);
  *job.mutable_model_summary() = ended.model_summary();
  *job.mutable_labels() = ended.labels();
  job.set_name(ended.name());
  job.set_priority(ended.priority());
  job.set_continues(ended.id());
  admitted.input = std::move(input);
  // Under a tighter tolerance than before, the point may not be feasible any more.
  if (ended.result().has_objective() && ended.result().violation() <= FromProto(options).feasibility_tolerance) {
    admitted.start = ended.result();
  }
  return admitted;
}

}  // namespace minlp::server
