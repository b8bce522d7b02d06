#pragma once

#include <string_view>

#include "minlp/v1/job_service.pb.h"

namespace minlp::server::neos {

// The labels in which a job remembers how it came.
inline constexpr const char* kSolverLabel = "neos.solver";
inline constexpr const char* kCategoryLabel = "neos.category";
inline constexpr const char* kInputLabel = "neos.input";
inline constexpr const char* kIgnoredLabel = "neos.ignored_options";

/// The request that a NEOS job's XML stands for, in Kestrel's form or the plain one. Throws InputError.
v1::SubmitJobRequest ParseJobDocument(std::string_view xml);

}  // namespace minlp::server::neos
