#pragma once

#include "server/http/message.h"
#include "server/jobs/job_service.h"

namespace minlp::server::http {

/// The routes under /v1/.
Response AnswerRest(JobService& jobs, const Caller& caller, Request request);

}  // namespace minlp::server::http
