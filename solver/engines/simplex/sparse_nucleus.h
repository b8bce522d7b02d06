#pragma once

#include "solver/engines/simplex/sparse.h"

namespace minlp::simplex {

/// Gaussian elimination on lists of entries, for as long as a dense array would be nearly empty.
class SparseNucleus {
 public:
  struct Step {
    int row;  ///< -1 if the column depends on those before it.
    int column;
    double pivot;
    std::vector<Entry> multipliers;  ///< By row.
    std::vector<Entry> pivot_row;    ///< By column.
  };

  /// Rows and columns keep the numbers that they come with, which are below these.
  SparseNucleus(int rows, int columns)
      : columns_(columns), rows_(rows), row_counts_(rows, 0), place_(rows, -1), is_done_(columns, 0) {}

  void AddColumn(int column, std::vector<Entry> entries);
  /// Whether a dense array for this part is large, and mostly zeros.
  static bool Suits(std::size_t size, std::size_t entries);
  bool StillSuits() const { return Suits(left_, entries_); }
  /// Eliminates the shortest column. The result lasts until the next call.
  const Step& Eliminate();
  /// What is left of it.
  std::span<const Entry> Column(int column) const { return columns_[column]; }

 private:
  void Shelve(int column);
  int TakeShortestColumn();
  Entry ChoosePivot(std::span<const Entry> column) const;
  void Update(int column);

  std::vector<std::vector<Entry>> columns_;
  std::vector<std::vector<int>> rows_;  // They may list columns that are done.
  std::vector<int> row_counts_, place_;
  std::vector<char> is_done_;
  std::vector<std::vector<int>> shelves_;  // Columns by their length, which may have changed since.
  std::size_t shortest_ = 0, left_ = 0, entries_ = 0;
  Step step_{};
};

}  // namespace minlp::simplex
