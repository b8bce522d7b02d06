#include "tests/solver/generated/structured/structured.h"

#include <array>

namespace minlp::generated {
namespace {

constexpr int kUsual = 80;

constexpr auto kFamilies = std::to_array<Family>({
    {"fixed-costs", FixedCosts, kUsual},
    {"machines", EqualMachines, kUsual},
    {"ring", Ring, kUsual},
    {"blocks", Blocks, kUsual},
    {"packing", Packing, kUsual},
    {"stock", CuttingStock, kUsual},
    {"dominance", Dominance, kUsual},
    {"sos", OrderedSets, kUsual},
    {"sos2-table", Interpolation, kUsual},
    {"complements", Complementarities, kUsual},
    {"set-rays", RaysThroughSets, kUsual},
    {"hulls", Hulls, kUsual},
    {"on-off", OnOff, kUsual},
    {"branches", Branches, kUsual},
    {"conditions", Conditions, kUsual},
    {"discrete", DiscreteSets, kUsual},
    {"near-square", NearlySquare, kUsual / 2},
    {"cones", Cones, kUsual},
    {"queues", Queues, kUsual / 2},
    {"power-flow", PowerFlow, kUsual / 4},
    {"grid", Grid, kUsual / 10, 20},
    {"binary-norms", BinaryNorms, kUsual / 2},
    {"rotated-cones", RotatedCones, kUsual / 2},
    {"portfolio", Portfolio, kUsual / 2},
    {"median", Median, kUsual / 10, 200},
    {"dispersion", Dispersion, kUsual / 4},
    {"curves", Curves, kUsual},
    {"pooling", Pooling, kUsual / 2},
    {"alldiff", AllDifferent, kUsual},
    {"remainders", Remainders, kUsual},
    {"blend", Blend, kUsual},
    {"half-lines", HalfLines, kUsual},
    {"products", ProductOfSums, kUsual / 2},
    {"cournot", Cournot, kUsual / 8},
    {"kernels", Kernels, 2, 300},
    {"flowsheet", Flowsheet, 1, 600},
    {"assignment", QuadraticAssignment, 12, 30},
    {"band", Band, 6, 1000},
    {"spins", Spins, 1, 800},
    {"labels", Labels, 12, 30},
    {"surplus", Surplus, 2, 2000},
    {"cycle", Cycle, 2, 2000},
    {"spread", Spread, 1, 3000},
    {"large-lp", LargeCover, 1, 1},
    {.name = "rugged", .write = Rugged, .share = kUsual / 2, .is_for_heuristics = true},
    {"two-stage", TwoStage, kUsual / 4},
    {"resources", SharedResources, kUsual / 4},
    {"part-load", PartLoad, kUsual / 4},
});

}  // namespace

std::span<const Family> StructuredFamilies() { return kFamilies; }

Formula WriteStructured(const Family& family, Draft& d) {
  if (d.Chance(0.65)) d.StayPlain();
  Formula cost = family.write(d);
  if (family.nodes > 0) return cost;
  if (d.Chance(0.15)) cost = d.Magnitude(0, 4) * cost + d.Whole(1, 9) * d.Magnitude(-2, 0) * d.Waiver();
  if (d.Chance(0.1)) cost += d.Signed() * d.Magnitude(0, 5);
  return cost;
}

}  // namespace minlp::generated
