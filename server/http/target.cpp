#include "server/http/target.h"

// Debian has Boost.URL as headers only.
#include <boost/url/src.hpp>

namespace minlp::server::http {

void ParseTarget(std::string_view target, Request& request) {
  const auto url = target.starts_with('/') ? boost::urls::parse_origin_form(target) : boost::urls::parse_uri(target);
  if (!url) throw Error(Code::kInvalidArgument, "the URL is malformed; percent-encode its special characters");
  request.path = url->path();
  const boost::urls::encoding_opts as_in_forms(/*space_as_plus=*/true);
  for (const auto& parameter : url->encoded_params()) {
    if (parameter.key.empty()) continue;
    request.query.emplace_back(parameter.key.decode(as_in_forms), parameter.value.decode(as_in_forms));
  }
}

}  // namespace minlp::server::http
