#pragma once

#include <string>

#include "minlp/v1/result.pb.h"

namespace minlp::cli {

/// A table for each of these that the result has: a conflict, further solutions, duals, and a control's stages.
std::string FormatFindings(const v1::Result& result);

}  // namespace minlp::cli
