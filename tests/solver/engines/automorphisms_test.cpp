#include "solver/engines/automorphisms.h"

#include <gtest/gtest.h>

namespace minlp::testing {
namespace {

/// Edges that all look alike, and do not touch.
ColouredGraph Matching(int edges) {
  ColouredGraph graph;
  for (int k = 0; k < edges; ++k) {
    graph.colours.insert(graph.colours.end(), {0, 1});
    graph.edges.emplace_back(2 * k, 2 * k + 1);
  }
  return graph;
}

TEST(Automorphisms, AreGivenUpWhereThereAreTooMany) {
  EXPECT_GE(FindAutomorphisms(Matching(10), 20).size(), 2);
  EXPECT_TRUE(FindAutomorphisms(Matching(3000), 20).empty());
}

}  // namespace
}  // namespace minlp::testing
