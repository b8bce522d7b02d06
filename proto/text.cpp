#include "proto/text.h"

#include <google/protobuf/util/json_util.h>
#include <google/protobuf/wrappers.pb.h>

#include "solver/model/model.h"

namespace minlp {

std::string ToJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok()) throw std::runtime_error("cannot write JSON: " + status.ToString());
  return json;
}

void FromJson(std::string_view json, google::protobuf::Message& message) {
  const auto status = google::protobuf::util::JsonStringToMessage({json.data(), json.size()}, &message);
  if (!status.ok()) throw InputError("request JSON: " + status.message().ToString().substr(0, 500));
}

std::string JsonString(std::string_view text) {
  google::protobuf::StringValue message;
  message.set_value(ValidUtf8(text));
  return ToJson(message);
}

std::string ValidUtf8(std::string_view text) {
  std::string valid(text);
  for (std::size_t at = 0; at < valid.size(); ++at) {
    at += google::protobuf::internal::UTF8SpnStructurallyValid({valid.data() + at, valid.size() - at});
    if (at < valid.size()) valid[at] = '?';
  }
  return valid;
}

}  // namespace minlp
