#pragma once

#include "tests/solver/generated/draft.h"
#include "tests/solver/generated/families.h"

namespace minlp::generated {

std::span<const Family> StructuredFamilies();

/// Writes a model of `family`, and returns its cost, which may be large beside a small fee or a large constant.
Formula WriteStructured(const Family& family, Draft& d);

// conic.cpp
Formula Grid(Draft& d);
Formula BinaryNorms(Draft& d);
Formula RotatedCones(Draft& d);
Formula Portfolio(Draft& d);
Formula Median(Draft& d);

// integer.cpp
Formula FixedCosts(Draft& d);
Formula EqualMachines(Draft& d);
Formula Ring(Draft& d);
Formula Blocks(Draft& d);
Formula Packing(Draft& d);
Formula CuttingStock(Draft& d);
Formula Dominance(Draft& d);

// sets.cpp
Formula OrderedSets(Draft& d);
Formula Interpolation(Draft& d);
Formula Complementarities(Draft& d);
Formula RaysThroughSets(Draft& d);
Formula Hulls(Draft& d);
Formula OnOff(Draft& d);

// logic.cpp
Formula Branches(Draft& d);
Formula Conditions(Draft& d);
Formula DiscreteSets(Draft& d);

// nonlinear.cpp
Formula NearlySquare(Draft& d);
Formula Cones(Draft& d);
Formula Queues(Draft& d);
Formula PowerFlow(Draft& d);
Formula Dispersion(Draft& d);
Formula Curves(Draft& d);
Formula Pooling(Draft& d);

// everyday.cpp
Formula AllDifferent(Draft& d);
Formula Remainders(Draft& d);
Formula Blend(Draft& d);
Formula HalfLines(Draft& d);
Formula ProductOfSums(Draft& d);

// decomposition.cpp
Formula TwoStage(Draft& d);
Formula SharedResources(Draft& d);
Formula PartLoad(Draft& d);

// engineering.cpp
Formula Kernels(Draft& d);
Formula Cournot(Draft& d);
Formula Flowsheet(Draft& d);

// long_searches.cpp
Formula QuadraticAssignment(Draft& d);
Formula Band(Draft& d);
Formula Spins(Draft& d);
Formula Labels(Draft& d);
Formula Surplus(Draft& d);
Formula Cycle(Draft& d);
Formula Spread(Draft& d);
Formula LargeCover(Draft& d);
Formula Rugged(Draft& d);

}  // namespace minlp::generated
