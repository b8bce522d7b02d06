#pragma once

#include "solver/engines/nlp.h"

namespace minlp {

/// NlpSolver::Solve by Ipopt. Calls from several threads take turns.
NlpResult SolveByIpoptOn(const Problem& problem, std::span<const Interval> box, std::span<const double> start,
                         const NlpSettings& settings, Run& run);

/// SolveNlp by Ipopt.
NlpResult SolveByIpopt(const Problem& problem, std::span<const double> start, int iteration_limit, Run& run);

}  // namespace minlp
