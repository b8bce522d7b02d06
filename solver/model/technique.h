#pragma once

#include <bitset>
#include <cstdint>
#include <span>

namespace minlp {

/// A part of the engine that an option switches and the statistics count, both under one name.
enum class Technique : std::uint8_t {
  kPresolve,
  kSubstitution,
  kDualReductions,
  kDisaggregation,
  kProbing,
  kCoefficientTightening,
  kRowPairs,
  kSymmetry,
  kRestarts,
  kComponents,
  kElimination,
  kPropagation,       ///< FBBT.
  kOptimalityBounds,  ///< OBBT.
  kMarginals,         ///< Reduced-cost tightening.
  kDualityBounds,
  kGomoryCuts,
  kMirCuts,
  kCoverCuts,
  kCliqueCuts,
  kImpliedBoundCuts,
  kPerspectiveCuts,
  kSupportingHyperplanes,
  kDisjunctiveCuts,
  kRltCuts,
  kOddCycleCuts,
  kEigenvectorCuts,
  kCoveringCuts,
  kConicMirCuts,
  kGlobalOa,
  kSubNlp,
  kMultistart,
  kFractionalDiving,
  kVectorLengthDiving,
  kNonlinearDiving,
  kFeasibilityPump,
  kMilpRounding,
  kUndercover,
  kRens,
  kRins,
  kLocalBranching,
  kScaling,
  kFirstSolve,
  kFeasibilityJump,
  kTabuSearch,
  kAnnealing,
  kShifting,
  kBasinHopping,
  kRepair,
  kCrossover,
  kMutation,
  kProximity,
  kRowNeighbourhood,
  kAlternation,
  kDivisibility,
  kDominatedColumns,
  kImpliedIntegers,
  kZeroHalfCuts,
  kInteriorStart,  ///< The first-order LP method, under its released name.
  kWholeFunctions,
  kSemidefiniteBound,
  kHiddenCones,
  kDistanceCuts,
  kTrialCutoffs,
  kAssignments,
  kHullCollapse,
  kSharedSquares,
  kMixedBranching,
  kScenarioDecomposition,
  kColumnGeneration,
  kConicRelaxation,
  kChordalRelaxation,
  kPolymatroidCuts,
  kRelaxatorBranching,
  kSubsystemCuts,
  kTaylorBound,
  kHomotopy,
  kChoiceSearch,
  kAlternatives,
  kSimplicialBranching,
  kDisjunctiveConicCuts,
  kDinkelbach,

  kCount,
};

using TechniqueSet = std::bitset<static_cast<int>(Technique::kCount)>;

struct TechniqueDescription {
  Technique technique;
  const char* name;
  bool on_by_default;
  const char* help;
};

/// In the order of the enumeration.
std::span<const TechniqueDescription> DescribeTechniques();

TechniqueSet DefaultTechniques();

}  // namespace minlp
