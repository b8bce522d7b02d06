#pragma once

#include "solver/search/searcher.h"

namespace minlp {

/// Searches the tree below a solved root, with the options' number of threads. Returns a bound on every point that
/// beats the incumbent, but for what `root.work` has discarded.
double SearchBelowRoot(Searcher& root, double root_bound);

}  // namespace minlp
