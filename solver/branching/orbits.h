// Orbital branching (Ostrowski, Linderoth, Rossi and Smriglio, 2011): x_j = 1, or x_k = 0 for all k in the orbit of j.
// Any point with some x_k = 1 has a symmetric image in the first branch.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace minlp {

/// Some of the symmetries that Orbits knows, a bit for each.
using SymmetrySet = std::uint64_t;
inline constexpr SymmetrySet kAllSymmetries = ~SymmetrySet{0};

/// For orbital branching (Ostrowski, Linderoth, Rossi and Smriglio, 2011). While the branches that led to a node treat
/// some columns alike, either one of them is high, and it may as well be this one, or all are low.
class Orbits {
 public:
  Orbits() = default;
  /// Each generator has the images of the problem's columns.
  explicit Orbits(std::vector<std::vector<int>> generators);

  const std::vector<std::vector<int>>& Images() const { return images_; }
  /// The other columns that `set` can take `column` to.
  std::vector<int> MatesOf(int column, SymmetrySet set) const;
  /// Those of `set` that still hold after a branch on `column` alone.
  SymmetrySet Keeping(int column, SymmetrySet set) const;
  /// Those that hold after a branch on `column` and its mates.
  SymmetrySet KeepingOrbit(int column, SymmetrySet set) const { return IsKnown(column) ? set : 0; }

 private:
  bool IsKnown(int column) const { return !images_.empty() && column >= 0 && column < images_[0].size(); }

  std::vector<std::vector<int>> images_;
};

}  // namespace minlp
