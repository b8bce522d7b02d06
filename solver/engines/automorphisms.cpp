#include "solver/engines/automorphisms.h"

#include <algorithm>
#include <bliss/defs.hh>
#include <bliss/graph.hh>
#include <cstdint>
#include <map>
#include <unordered_map>

namespace minlp {
namespace {

/// Each generator may cost a pass over the edges.
constexpr std::size_t kMostEdgesTimesGenerators = 2000000;

constexpr int kRefinements = 6;

struct TooMany : std::exception {};

std::uint64_t Mixed(std::uint64_t word) {
  word = (word ^ word >> 31) * 0x9E3779B97F4A7C15ULL + 1;
  return (word ^ word >> 29) * 0xBF58476D1CE4E5B9ULL;
}

/// Numbers that no symmetry changes.
std::vector<std::uint64_t> Signatures(const ColouredGraph& graph) {
  std::vector<std::uint64_t> signatures(graph.colours.begin(), graph.colours.end());
  for (int round = 0; round < kRefinements; ++round) {
    for (std::uint64_t& signature : signatures) signature = Mixed(signature);
    const std::vector<std::uint64_t> before = signatures;
    for (std::uint64_t& signature : signatures) signature = Mixed(signature);
    for (const auto& [a, b] : graph.edges) {
      signatures[a] += before[b];
      signatures[b] += before[a];
    }
  }
  return signatures;
}

}  // namespace

ColouredGraph MovablePart(const ColouredGraph& graph, std::vector<int>& kept) {
  const std::vector<std::uint64_t> signatures = Signatures(graph);
  std::unordered_map<std::uint64_t, int> counts;
  for (const std::uint64_t signature : signatures) ++counts[signature];
  std::vector<int> place(signatures.size(), -1);
  kept.clear();
  for (int vertex = 0; vertex < signatures.size(); ++vertex) {
    if (counts[signatures[vertex]] == 1) continue;
    place[vertex] = static_cast<int>(kept.size());
    kept.push_back(vertex);
  }
  // The neighbours that stay in place become a part of the colour.
  ColouredGraph part;
  std::vector<std::vector<int>> colours(kept.size());
  for (const auto& [a, b] : graph.edges) {
    if (place[a] >= 0 && place[b] >= 0) part.edges.emplace_back(place[a], place[b]);
    if (place[a] >= 0 && place[b] < 0) colours[place[a]].push_back(b);
    if (place[a] < 0 && place[b] >= 0) colours[place[b]].push_back(a);
  }
  std::map<std::vector<int>, int> numbers;
  for (std::size_t k = 0; k < kept.size(); ++k) {
    std::ranges::sort(colours[k]);
    colours[k].push_back(graph.colours[kept[k]]);
    part.colours.push_back(numbers.try_emplace(std::move(colours[k]), numbers.size()).first->second);
  }
  return part;
}

std::vector<std::vector<int>> FindAutomorphisms(const ColouredGraph& graph, int shown) {
  bliss::Graph search;
  for (const int colour : graph.colours) search.add_vertex(colour);
  for (const auto& [a, b] : graph.edges) search.add_edge(a, b);
  search.set_splitting_heuristic(bliss::Graph::shs_f);
  search.set_component_recursion(false);
  search.set_long_prune_activity(false);
  struct Found {
    int shown;
    std::size_t most;
    std::vector<std::vector<int>> generators;
  } found{shown, kMostEdgesTimesGenerators / (graph.edges.size() + graph.colours.size() + 1)};
  const auto keep = [](void* context, unsigned /*count*/, const unsigned* images) {
    auto* into = static_cast<Found*>(context);
    if (into->generators.size() >= into->most) throw TooMany();
    into->generators.emplace_back(images, images + into->shown);
  };
  bliss::Stats statistics;
  try {
#ifdef BLISS_VERSION_MAJOR  // Debian 12's bliss 0.73 has no such macro, and takes a function pointer.
    search.find_automorphisms(statistics, [&](unsigned count, const unsigned* images) { keep(&found, count, images); });
#else
    search.find_automorphisms(statistics, keep, &found);
#endif
  } catch (const TooMany&) {
    return {};
  }
  return std::move(found.generators);
}

}  // namespace minlp
