#pragma once

#include <memory>

#include "solver/engines/nlp.h"
#include "solver/primal/completer.h"
#include "solver/primal/incidence.h"
#include "solver/primal/pool.h"
#include "solver/primal/sub_solver.h"

namespace minlp {

/// All that a primal heuristic may touch. It has no LP and no node, so it can run at any moment of a
/// solve.
struct PrimalContext {
  PrimalContext(const Problem& problem, Incumbent& incumbent, const Options& options, Run& run, SubSolver solve);

  /// Fixes the integers and sets as in `x`, solves the rest locally from there, and offers the result to the pool.
  std::optional<double> Complete(std::span<const double> x, double cutoff);
  /// Offers the end of a local solve. One that is nearly feasible is first moved onto its rows.
  std::optional<double> OfferOrMend(std::span<const double> x);
  bool HasContinuousColumns() const { return integers.size() < problem.size(); }

  double Uniform(double low = 0, double high = 1) { return std::uniform_real_distribution(low, high)(random); }
  template <typename Range>
  auto AnyOf(const Range& range) {
    return range[random() % range.size()];
  }

  const Problem& problem;
  const Options& options;
  Run& run;
  const SubSolver solve;
  const std::vector<int> integers;
  const Incidence incidence;
  PointPool pool;
  Completer completer;
  std::mt19937 random;
  std::vector<double> relaxed;  ///< The optimum of a relaxation, once there is one.
  bool is_convex = false;       ///< But for its integers.
  NlpResult first_optimum;      ///< Of the first local solve that converged, if one has.
};

/// One way to look for points. It keeps what it has learned from one call to the next.
class PrimalHeuristic {
 public:
  virtual ~PrimalHeuristic() = default;
  /// Spends about `budget` units of work. False if it has nothing to do for now.
  virtual bool Search(double budget) = 0;
};

/// How the problem of a neighbourhood is searched.
enum class Explorer : std::uint8_t {
  kTree,           ///< By the engine itself.
  kLocalTree,      ///< By branching on local solves.
  kLinearization,  ///< By the engine, on the tangents at the base. Local solves then complete its points.
};

// Each returns null if the problem gives it nothing to work on. These make points of their own.
std::unique_ptr<PrimalHeuristic> MakeFirstSolve(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeRandomStarts(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeHomotopy(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeChoiceSearch(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeLabelSearch(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeLocalDiving(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeFeasibilityJump(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeCostlyStart(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeShifting(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeRepair(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeOwnUnits(PrimalContext& context, std::vector<double> units);
// These improve the pool's base.
std::unique_ptr<PrimalHeuristic> MakeOneOpt(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeTabuSearch(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeAnnealing(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeBasinHopping(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeIntegerHopping(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeMutation(PrimalContext& context, Explorer explorer);
/// With `holds_continuous`, the continuous columns outside the neighbourhood are fixed too.
std::unique_ptr<PrimalHeuristic> MakeRowNeighbourhood(PrimalContext& context, Explorer explorer, bool holds_continuous);
std::unique_ptr<PrimalHeuristic> MakeCrossover(PrimalContext& context, Explorer explorer);
std::unique_ptr<PrimalHeuristic> MakeProximity(PrimalContext& context);
std::unique_ptr<PrimalHeuristic> MakeAlternation(PrimalContext& context);

/// The integers of the problem, with the rows that have nothing else, and no objective.
Problem IntegerPart(const PrimalContext& context);

/// A random point of the problem's box. Where that is wide, it is near the problem's start.
std::vector<double> RandomPoint(PrimalContext& context);

}  // namespace minlp
