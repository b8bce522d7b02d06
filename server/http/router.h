#pragma once

#include "server/access/authenticator.h"
#include "server/http/origins.h"
#include "server/jobs/job_service.h"

namespace minlp::server::http {

/// Decides who may ask for a path, and who answers it.
class Router final : public Handler {
 public:
  Router(JobService& jobs, Authenticator& authenticator, Store& store, Metrics& metrics, OriginPolicy origins)
      : jobs_(jobs), authenticator_(authenticator), store_(store), metrics_(metrics), origins_(std::move(origins)) {}

  std::optional<Response> Screen(const Request& head) override;
  Response Answer(Request request) override;
  Pairs CommonHeaders(const Request& head) override;

 private:
  JobService& jobs_;
  Authenticator& authenticator_;
  Store& store_;
  Metrics& metrics_;
  OriginPolicy origins_;
};

}  // namespace minlp::server::http
