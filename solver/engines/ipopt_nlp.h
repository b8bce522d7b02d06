#pragma once

#include "solver/engines/nlp.h"

namespace minlp {

/// SolveNlp by Ipopt. Calls from several threads take turns.
NlpResult SolveByIpopt(const Problem& problem, std::span<const double> start, int iteration_limit, Run& run);

}  // namespace minlp
