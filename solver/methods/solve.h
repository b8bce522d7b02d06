#pragma once

#include <stop_token>

#include "solver/model/model.h"
#include "solver/model/options.h"
#include "solver/model/result.h"

namespace minlp {

/// Solves `model`. A stop request or a limit ends it within a second, with the best point and bound so far.
/// Throws InputError if the model or the options are not valid; every other failure is a Status::kError.
Result Solve(const Model& model, const Options& options = {}, const std::stop_token& stop = {},
             const ProgressCallback& progress = {});

}  // namespace minlp
