#pragma once

#include "solver/search/frontier.h"
#include "solver/search/search.h"

namespace minlp {

/// Presolves and searches the prepared problem with `narrowing` applied, and records that step in the frontier. Returns
/// a bound on the prepared problem, as a Method does.
double SearchNarrowed(const Prepared& prepared, const Plan& plan, const Frontier::Narrowing& narrowing,
                      bool keeps_witness = false);

/// Whether it names only what `problem` has.
bool IsWellFormed(const Frontier::Narrowing& narrowing, const Problem& problem);

}  // namespace minlp
