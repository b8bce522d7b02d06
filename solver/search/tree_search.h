#pragma once

#include "solver/search/frontier.h"
#include "solver/search/searcher.h"

namespace minlp {

/// What the tree needs where the task has a keeper.
struct TreeRecord {
  Frontier::Tree root;                    ///< As SaveRoot made it.
  const Frontier::Tree* nodes = nullptr;  ///< To search in place of the whole root.
};

/// Searches the tree below a solved root, with the options' number of threads. Returns a bound on every point that
/// beats the incumbent. A `root_bound` of +infinity marks a root that is closed.
double SearchBelowRoot(Searcher& root, double root_bound, TreeRecord record = {});

}  // namespace minlp
