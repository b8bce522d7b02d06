#pragma once

#include "minlp/v1/result.pb.h"
#include "solver/model/model.h"
#include "solver/model/result.h"

namespace minlp {

/// Adds what a result has beyond its point: a conflict, further solutions, duals, and trajectories.
void AddFindings(const Result& result, const Model& model, v1::Result& message);

}  // namespace minlp
