#pragma once

#include <algorithm>
#include <utility>

#include "solver/engines/simplex/sparse.h"

namespace minlp::simplex {

/// A vector with a bit for each entry that may not be zero. The bits give a solve its entries in order, without a
/// search or a sort.
struct MarkedVector {
  std::vector<double> values;
  std::vector<std::uint64_t> marks;

  void Fit(int length) {
    if (length <= values.size()) return;
    marks.resize(WordsFor(length) + 1);
    values.resize(64 * marks.size());
  }
  void Add(int index, double value) {
    values[index] += value;
    marks[index >> 6] |= Bit(index);
  }
  int CountMarks(int length) const {
    int count = 0;
    for (int w = 0; w < WordsFor(length); ++w) count += marks[w] == 0 ? 0 : std::popcount(marks[w]);
    return count;
  }
};

/// What lies off the diagonal of a triangular matrix. Line k has entries at indices below k, and lines come and go at
/// the end. The lines are the columns of U, or the rows of L.
class Triangle {
 public:
  int Lines() const { return static_cast<int>(last_.size()); }
  int Size() const { return static_cast<int>(cells_.size()); }

  /// Adds to the line that Close will end.
  void Add(int index, double value) { cells_.push_back({value, index, Lines(), std::exchange(last_[index], Size())}); }
  void Close() {
    start_.push_back(Size());
    last_.push_back(-1);
  }
  void Truncate(int lines) {
    for (int k = Size() - 1; lines > 0 && k >= start_[lines]; --k) last_[cells_[k].index] = cells_[k].previous;
    cells_.resize(start_[lines]);
    start_.resize(lines + 1);
    last_.resize(lines);
  }

  /// Substitutes from the first index to the last. `settle(index, entry)` gives each entry's final value, which stays
  /// in `v`.
  template <typename Settle>
  void Forward(MarkedVector& v, Settle settle) const {
    if (v.CountMarks(Lines()) > kDenseForward * Lines()) return ForwardOverAll(v, settle);
    const Cell* cells = cells_.data();
    for (int w = 0, words = WordsFor(Lines()); w < words; ++w) {
      for (std::uint64_t left = v.marks[w]; left != 0;) {
        const int bit = std::countr_zero(left), k = 64 * w + bit;
        const double x = v.values[k] = settle(k, v.values[k]);
        for (int c = x == 0 ? -1 : last_[k]; c >= 0; c = cells[c].previous) v.Add(cells[c].line, -x * cells[c].value);
        left = v.marks[w] & (~std::uint64_t{1} << bit);
      }
    }
  }

  /// Substitutes from the last index to the first. Only `settle` sees the result: `v` is left zero.
  template <typename Settle>
  void Backward(MarkedVector& v, Settle settle) const {
    if (v.CountMarks(Lines()) > kDenseBackward * Lines()) return BackwardOverAll(v, settle);
    for (int w = WordsFor(Lines()) - 1; w >= 0; --w) {
      while (v.marks[w] != 0) {
        const int k = 64 * w + 63 - std::countl_zero(v.marks[w]);
        v.marks[w] ^= Bit(k);
        const double x = settle(k, std::exchange(v.values[k], 0));
        if (x == 0) continue;
        for (const Cell& cell : LineAt(k)) v.Add(cell.index, -x * cell.value);
      }
    }
  }

 private:
  /// The shares of entries in a right-hand side from which its result is usually dense.
  static constexpr double kDenseForward = 0.04, kDenseBackward = 0.06;

  struct Cell {
    double value;
    int index, line;
    int previous;  // The cell of an earlier line at the same index, or -1.
  };

  std::span<const Cell> LineAt(int k) const { return {cells_.data() + start_[k], cells_.data() + start_[k + 1]}; }

  // With many entries, keeping track of them costs more than passing over the zeros.
  template <typename Settle>
  void ForwardOverAll(MarkedVector& v, Settle settle) const {
    double* values = v.values.data();
    for (int w = 0, k = 0; k < Lines(); ++w) {
      std::uint64_t marks = 0;
      for (const int end = std::min(k + 64, Lines()); k < end; ++k) {
        double sum = values[k];
        for (const Cell& cell : LineAt(k)) sum -= cell.value * values[cell.index];
        values[k] = settle(k, sum);
        marks |= values[k] != 0 ? Bit(k) : 0;
      }
      v.marks[w] = marks;
    }
  }

  template <typename Settle>
  void BackwardOverAll(MarkedVector& v, Settle settle) const {
    double* values = v.values.data();
    for (int k = Lines() - 1; k >= 0; --k) {
      const double x = settle(k, std::exchange(values[k], 0));
      if (x == 0) continue;
      for (const Cell& cell : LineAt(k)) values[cell.index] -= x * cell.value;
    }
    std::fill_n(v.marks.begin(), WordsFor(Lines()), 0);
  }

  std::vector<Cell> cells_;
  std::vector<int> start_{0};  // By line.
  std::vector<int> last_;      // By index.
};

}  // namespace minlp::simplex
