#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "solver/model/problem.h"

namespace minlp {

/// Each site takes one of its labels, at a cost for that label and for the labels of each pair of sites: a pairwise
/// Markov random field, or a cost function network. Costs are whole numbers of a small unit, so their sums are exact.
struct LabellingForm {
  using Cost = std::int64_t;

  struct Site {
    int first, count;  ///< Of its labels, which are numbered over all sites.
  };
  struct Edge {
    int from, to;             ///< Sites.
    std::vector<Cost> costs;  ///< A row for each label of `from`.
  };
  static constexpr int kNoColumn = -1;

  /// No more than the objective of a labelling that costs this much.
  double BoundFor(Cost cost) const;
  /// The problem's point at which each site has this label.
  std::vector<double> PointOf(std::span<const int> labels) const;

  std::vector<Site> sites;
  std::vector<int> columns;  ///< The binary of each label. The label that takes none of a site's has kNoColumn.
  std::vector<Cost> costs;   ///< Of each label alone.
  std::vector<Edge> edges;
  double unit = 1, constant = 0;
};

/// Empty unless the problem has a quadratic objective in binaries, and its rows each take one or at most one of their
/// own binaries.
std::optional<LabellingForm> AsLabellingForm(const Problem& problem);

}  // namespace minlp
