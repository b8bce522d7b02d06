#pragma once

#include <span>
#include <string>

#include "minlp/v1/job.pb.h"

namespace minlp::server::neos {

/// NEOS names a job by a number and a password. The password is the job's id, and the number follows from it.
int JobNumber(const std::string& id);

/// The part of `job`'s log that these events make.
std::string LogText(const v1::Job& job, std::span<const v1::Event> events);

/// One line for each variable.
std::string ValuesText(const v1::Result& result);

}  // namespace minlp::server::neos
