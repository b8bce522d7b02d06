#pragma once

#include <google/protobuf/message.h>

#include <string>
#include <string_view>

namespace minlp {

/// Protobuf's JSON mapping on one line, with zeros and empty lists written out.
std::string ToJson(const google::protobuf::Message& message);

/// Throws InputError, with the place, for text that is not the JSON of `message`'s type.
void FromJson(std::string_view json, google::protobuf::Message& message);

/// `text` as a JSON string, quotes included.
std::string JsonString(std::string_view text);

/// `text` with a question mark for each byte that is not part of valid UTF-8, which a string field cannot hold.
std::string ValidUtf8(std::string_view text);

}  // namespace minlp
