#pragma once

#include "solver/model/problem.h"
#include "solver/model/run.h"

namespace minlp {

/// Adds rows that order columns which can be exchanged without changing the problem, and returns how many. A leader
/// is made the largest of its orbit, and the rest goes on among the symmetries that keep it in place (Schreier-Sims
/// cuts; Salvagnin, 2018). An optimal point remains, and the witness is moved to it.
int BreakSymmetry(Problem& problem, Run& run);

}  // namespace minlp
