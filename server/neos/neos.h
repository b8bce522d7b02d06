#pragma once

#include "server/http/message.h"
#include "server/jobs/job_service.h"

namespace minlp::server::neos {

bool IsNeosCall(const http::Request& head);

/// The request's credentials as a Bearer header. XML-RPC clients can send a token only as Basic's password.
std::string BearerOf(const http::Request& head);

/// Answers one call of the NEOS server's XML-RPC interface.
http::Response AnswerNeos(JobService& jobs, Store& store, const Caller& caller, http::Request request);

}  // namespace minlp::server::neos
