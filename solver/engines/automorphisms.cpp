#include "solver/engines/automorphisms.h"

#include <bliss/graph.hh>

namespace minlp {

std::vector<std::vector<int>> FindAutomorphisms(const ColouredGraph& graph, int shown) {
  bliss::Graph search;
  for (const int colour : graph.colours) search.add_vertex(colour);
  for (const auto& [a, b] : graph.edges) search.add_edge(a, b);
  search.set_splitting_heuristic(bliss::Graph::shs_f);
  search.set_component_recursion(false);
  search.set_long_prune_activity(false);
  struct Found {
    int shown;
    std::vector<std::vector<int>> generators;
  } found{shown};
  const auto keep = [](void* context, unsigned /*count*/, const unsigned* images) {
    auto* into = static_cast<Found*>(context);
    into->generators.emplace_back(images, images + into->shown);
  };
  bliss::Stats statistics;
  search.find_automorphisms(statistics, keep, &found);
  return std::move(found.generators);
}

}  // namespace minlp
