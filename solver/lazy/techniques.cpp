#include "solver/lazy/techniques.h"

#include <array>

namespace minlp {
namespace {

using enum Technique;

// A technique that is in none of these lists is off. One may join them if it removes only points that break a row or
// cannot beat the incumbent. One that keeps merely some optimum, as dual reductions, symmetry and components do, may
// not: a lazy row could refuse that one.

/// Presolve must also leave each column's meaning to Postsolve::Reduce.
constexpr std::array kReductions{kPresolve,      kSubstitution,   kScaling,          kDisaggregation,
                                 kProbing,       kRowPairs,       kDivisibility,     kCoefficientTightening,
                                 kRestarts,      kPropagation,    kOptimalityBounds, kMarginals,
                                 kDualityBounds, kImpliedIntegers};
constexpr std::array kBounds{kGomoryCuts,
                             kMirCuts,
                             kCoverCuts,
                             kCliqueCuts,
                             kImpliedBoundCuts,
                             kPerspectiveCuts,
                             kRltCuts,
                             kOddCycleCuts,
                             kEigenvectorCuts,
                             kCoveringCuts,
                             kConicMirCuts,
                             kZeroHalfCuts,
                             kDistanceCuts,
                             kDisjunctiveCuts,
                             kSupportingHyperplanes,
                             kWholeFunctions,
                             kHiddenCones,
                             kSharedSquares,
                             kTrialCutoffs,
                             kMixedBranching,
                             kInteriorStart,
                             kSimplicialBranching,
                             kDisjunctiveConicCuts};
/// Any primal heuristic is safe. Those that walk on the known rows alone would only keep the callback busy.
constexpr std::array kHeuristics{kSubNlp,   kMultistart,       kFirstSolve,         kFractionalDiving, kRens,
                                 kRins,     kLocalBranching,   kVectorLengthDiving, kNonlinearDiving,  kUndercover,
                                 kMutation, kRowNeighbourhood, kCrossover,          kBasinHopping,     kRepair};

}  // namespace

Options ForLazyConstraints(Options options) {
  TechniqueSet allowed;
  const auto allow = [&allowed](std::span<const Technique> techniques) {
    for (const Technique technique : techniques) allowed.set(static_cast<int>(technique));
  };
  allow(kReductions);
  allow(kBounds);
  allow(kHeuristics);
  options.techniques &= allowed;
  // The others take the optimum of an NLP or of a master for settled.
  const NamedMethod method = options.Method();
  if (method != NamedMethod::kSpatial && method != NamedMethod::kAlphaBb && method != NamedMethod::kHeuristic)
    options.method = "auto";
  return options;
}

}  // namespace minlp
