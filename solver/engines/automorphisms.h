#pragma once

#include <utility>
#include <vector>

namespace minlp {

struct ColouredGraph {
  std::vector<int> colours;  ///< Of each vertex.
  std::vector<std::pair<int, int>> edges;
};

/// The graph without the vertices that colours and neighbours tell from all others, with the same symmetries. `kept`
/// gets the old numbers of its vertices, in rising order.
ColouredGraph MovablePart(const ColouredGraph& graph, std::vector<int>& kept);

/// Generators of the graph's symmetries, by bliss, each as the images of the first `shown` vertices. It cannot be
/// interrupted, so keep the graph small. If there are so many that finding them all would take long, none is given.
std::vector<std::vector<int>> FindAutomorphisms(const ColouredGraph& graph, int shown);

}  // namespace minlp
