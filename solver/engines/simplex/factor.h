#pragma once

#include "solver/engines/simplex/elimination.h"

namespace minlp::simplex {

/// An LU factorisation of the kernel of a basis: its structural columns, in the rows whose slack is not basic. Most
/// rows lie outside it, and those can be added and removed without touching the factors.
///
/// An update (Forrest and Tomlin, 1972) only appends a pivot, a row of L and a column of U, and silences the old pivot.
/// So it can be undone.
class Factor {
 public:
  /// Factors the `rows` and `columns` of `matrix`, which must outlive the factor. Has says which of them were
  /// independent. False if the run stops.
  bool Build(const Matrix& matrix, std::span<const int> rows, std::span<const int> columns, Elimination& elimination);
  int Rank() const { return built_; }
  bool HasRow(int row) const { return row < pivot_of_row_.size() && pivot_of_row_[row] >= 0; }
  bool HasColumn(int column) const { return pivot_of_variable_[column] >= 0; }
  /// Follows the matrix when it loses the flagged rows, of which the kernel may have none.
  void RemoveRows(std::span<const char> remove);

  /// The structural part of inverse(B) v, by column. With `entering`, v is the column of the next update.
  void Ftran(std::span<const Entry> v, Entries& result, bool entering = false);
  /// inverse(B)' v, by row. The indices of v are basic variables.
  void Btran(std::span<const Entry> v, Entries& result);

  /// Needs the Ftran of `entering`, and the Btran of the unit vector of `leaving`. `pivot` is where they cross.
  void Update(int leaving, int entering, double pivot);
  int Updates() const { return static_cast<int>(replaced_.size()); }
  void KeepUpdates(int count);
  /// True once the updates cost more to apply than a new factorisation would save.
  bool IsStale() const;
  int Size() const { return lower_.Size() + upper_.Size(); }

 private:
  struct Replaced {
    int pivot;  // -1 for a slack outside the kernel.
    double inverse;
  };

  int Columns() const { return static_cast<int>(matrix_->columns.size()); }
  void Fit();

  const Matrix* matrix_ = nullptr;
  std::vector<Pivot> pivots_;
  std::vector<int> pivot_of_row_, pivot_of_variable_;
  Triangle lower_, upper_;
  std::vector<Replaced> replaced_;
  int built_ = 0, built_size_ = 0;
  MarkedVector work_;
  Entries spike_, eta_;  // The halfway results of the last solves, which are the next update.
};

}  // namespace minlp::simplex
