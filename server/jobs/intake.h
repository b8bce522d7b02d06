#pragma once

#include "minlp/v1/job_service.pb.h"
#include "server/store/store.h"

// Turns requests into jobs that are fit to store. Whatever is wrong with one is found here, once, for every front.
namespace minlp::server {

struct JobLimits {
  std::size_t max_request_bytes = std::size_t{256} << 20;  ///< After unpacking.
  double max_seconds = 7 * 24 * 3600;
  double max_mebibytes = 16 * 1024;
};

/// Throws InputError or Error, with the place and the cause.
NewJob Admit(v1::SubmitJobRequest request, const std::string& owner, const JobLimits& limits);

/// The job that goes on from `ended`, whose stored input is `input`.
NewJob AdmitContinuation(const v1::ContinueJobRequest& request, const v1::Job& ended, std::string input,
                         const JobLimits& limits);

/// Unpacks `bytes` in place if they are gzipped. Throws Error if they are, or then become, too many.
void Unpack(std::string& bytes, const JobLimits& limits);

}  // namespace minlp::server
