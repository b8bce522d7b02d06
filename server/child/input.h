#pragma once

#include "minlp/v1/job_service.pb.h"
#include "solver/io/model_proto.h"
#include "solver/io/read.h"

namespace minlp::server {

/// The model of a request, read the same way at submission and in the child. Throws InputError.
inline Model ReadInput(const v1::SubmitJobRequest& request) {
  if (request.has_model()) return FromProto(request.model());
  if (request.file().empty()) throw InputError("the request has no model: send `model`, `file`, or a file as the body");
  return ReadModel(request.file());
}

}  // namespace minlp::server
