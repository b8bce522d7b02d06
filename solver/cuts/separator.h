#pragma once

#include "solver/node/node_view.h"
#include "solver/tighten/probing.h"

namespace minlp {

/// A cut that a separator proposes.
struct Proposal {
  LinearSum sum;  ///< It is at most zero at every feasible point.
  bool global;    ///< It does not rest on the node's box.
  Technique source;
};

/// The function that a row with one side keeps at or below zero.
inline LinearSum ExcessOf(const LinearRow& row) {
  const double sign = row.range.hi < kInfinity ? 1 : -1;
  LinearSum sum;
  sum.Add(row.terms, Exact(sign));
  sum.Add(Datum(sign > 0 ? -row.range.hi : row.range.lo));
  return sum;
}

/// One source of cuts, which counts its own calls. Each thread has its own.
class Separator {
 public:
  virtual ~Separator() = default;
  /// Adds rows that `x`, the LP's solution, may violate.
  virtual void Separate(const NodeView& node, std::span<const double> x, std::vector<Proposal>& found) = 0;
  /// Adds rows that hold everywhere and are tight at `x`, a true point in all columns, if they make a good start.
  virtual void Touch(std::span<const double> /*x*/, std::vector<Proposal>& /*found*/) {}
};

// Each returns null if the formulation gives it nothing to work on.
std::unique_ptr<Separator> MakeGomorySeparator();
std::unique_ptr<Separator> MakeMirSeparator();
std::unique_ptr<Separator> MakeZeroHalfSeparator();
std::unique_ptr<Separator> MakeCoverSeparator();
std::unique_ptr<Separator> MakeCliqueSeparator(const Formulation& formulation,
                                               std::span<const Implication> implications);
std::unique_ptr<Separator> MakeImpliedBoundSeparator(std::span<const Implication> implications);
std::unique_ptr<Separator> MakeRltSeparator(const Formulation& formulation);
std::unique_ptr<Separator> MakeOddCycleSeparator(const Formulation& formulation);
/// Its cuts are dense, so the cliques are small ones, unless `of_whole_cliques`: then it has only those that are not.
std::unique_ptr<Separator> MakeEigenvectorSeparator(const Formulation& formulation, bool of_whole_cliques);
std::unique_ptr<Separator> MakePhasorSeparator(const Formulation& formulation);
std::unique_ptr<Separator> MakeCircleSeparator(const Formulation& formulation);
std::unique_ptr<Separator> MakeDistanceSeparator(const Formulation& formulation);
std::unique_ptr<Separator> MakeCoveringSeparator(const Formulation& formulation);
std::unique_ptr<Separator> MakeConicRoundingSeparator(const Formulation& formulation);
std::unique_ptr<Separator> MakeConicSplitSeparator(const Formulation& formulation);
std::unique_ptr<Separator> MakeSupportingHyperplaneSeparator(const Formulation& formulation);
std::unique_ptr<Separator> MakeSubsystemSeparator(Workspace& work, std::span<const Implication> implications);
/// This one relaxes each side of a disjunction in `work`, and leaves it as it was.
std::unique_ptr<Separator> MakeDisjunctiveSeparator(Workspace& work);

/// Gives each convex term whose argument a binary switches off a twin that yields perspective cuts. Returns how many.
int AddPerspectiveTerms(Formulation& formulation, std::span<const Implication> implications);

}  // namespace minlp
