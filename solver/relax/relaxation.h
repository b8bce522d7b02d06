#pragma once

#include "solver/engines/lp.h"
#include "solver/relax/witness.h"

namespace minlp {

/// A cut leaves the LP after being slack at this many nodes in a row.
inline constexpr int kCutPatience = 3;

struct Cut {
  SharedRow row;
  bool global;  ///< Otherwise it holds only in the subtree of the node that made it.
};

/// Makes a one-sided row safe for an LP on `box`: scaled, and with its tiny coefficients charged to its limit.
/// False if it cannot be.
bool CleanCut(LinearRow& row, const Box& box);

/// One thread's linear relaxation: the formulation's rows, which stay, and then cuts, which come and go.
class Relaxation {
 public:
  /// The cuts that were tight at a node, and its basis. With them a child starts where its parent ended.
  struct Snapshot {
    std::vector<Cut> cuts;
    std::vector<std::uint8_t> positions;  ///< Four to a byte: the columns, the fixed rows, then `cuts`.
  };

  Relaxation(const Formulation& formulation, const Options& options, Run& run);

  Lp& GetLp() { return lp_; }
  const Lp& GetLp() const { return lp_; }
  const Witness& GetWitness() const { return witness_; }
  void SetBox(const Box& box);
  void RestoreObjective() { lp_.SetObjective(formulation_.objective, formulation_.objective_constant); }

  /// Adds a first few planes for each term.
  void Seed(bool convex_sides_too = true);
  /// Adds the planes, for the LP's box, that cut `x` off by more than `tolerance` of the term's size.
  int Separate(std::span<const double> x, double tolerance);
  /// The tangents of the convex terms at `x`. They hold in the whole tree.
  std::vector<LinearRow> TangentsAt(std::span<const double> x);
  /// Adds the tangents at a point of the problem, whether or not they cut anything off.
  void AddTangents(std::span<const double> point);
  /// `step` names the source for the known-solution mode, and is null for a row that may cut it off. The row must be
  /// clean.
  void Add(Cut cut, const char* step);

  /// While this is set, the LP's box is the root's, so every cut is global.
  void SetAtRoot(bool at_root) { at_root_ = at_root; }
  bool IsAtRoot() const { return at_root_; }
  int FixedRows() const { return fixed_rows_; }
  bool IsGlobal(int row) const { return row < fixed_rows_ || cuts_[row - fixed_rows_].global; }
  /// Ages the cuts that are slack in the last solution, and drops those that were so more than `patience` times.
  void DropIdleCuts(int patience);

  std::shared_ptr<const Snapshot> Capture();
  void Load(const Snapshot& snapshot);
  /// Restore undoes the cuts and pivots since Save.
  void Save() { lp_.Save(); }
  void Restore();
  /// Drops the rows from `count` on, which were added straight to the LP or are not wanted.
  void KeepFirstRows(int count);

 private:
  struct CutState {
    bool global;
    int idle = 0;
  };

  /// Puts the plane of `term` at the point in at_ into row_.
  bool MakePlane(const Term& term, Side side, double result);
  int SeparateTerm(const Term& term, std::span<const double> x, double tolerance);
  void AddPlane(const Term& term, Side side);
  void RemoveFlagged();

  const Formulation& formulation_;
  const Options& options_;
  Run& run_;
  Witness witness_;
  Lp lp_;
  int fixed_rows_;
  bool at_root_ = false;
  std::vector<CutState> cuts_;
  std::vector<Interval> ranges_;
  std::vector<double> at_, plane_;
  std::vector<char> flags_;
  LinearRow row_;
  Basis basis_;
};

}  // namespace minlp
