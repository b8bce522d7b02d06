#pragma once

#include <stop_token>

#include "solver/model/model.h"
#include "solver/model/options.h"
#include "solver/model/result.h"

namespace minlp::control {

/// Solves a valid model that has a control problem: relaxes the modes, rounds them, and optimises the switching times.
/// The objective and the violation are those of a simulation. Every NLP is solved locally, so there is never a bound.
/// Throws InputError for an option that does not apply.
Result Solve(const Model& model, const Options& options, const std::stop_token& stop, const ProgressCallback& progress);

}  // namespace minlp::control
