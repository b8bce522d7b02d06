#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace minlp::simplex {

/// Smaller entries of a solve are noise.
inline constexpr double kZero = 1e-14;

struct Entry {
  int index;
  double value;
};

/// The constraint matrix, both ways. Variable n + i is the slack of row i, and its column is the unit vector.
struct Matrix {
  std::vector<std::vector<Entry>> columns, rows;
};

/// Sparse vectors stored end to end.
struct Packed {
  std::vector<int> start{0};
  std::vector<Entry> entries;

  std::span<const Entry> operator[](int k) const { return {entries.data() + start[k], entries.data() + start[k + 1]}; }
  void Close() { start.push_back(static_cast<int>(entries.size())); }
  void Truncate(int count) {
    start.resize(count + 1);
    entries.resize(start.back());
  }
};

/// An LU factorisation of a basis, with updates that can be undone. Each basic
/// variable takes the position of its pivot row, so the solves work in place.
class Factor {
 public:
  /// Factors the variables marked in `is_basic`, and puts the one at each position in `basic`. Dependent columns are
  /// left out, and slacks fill the gaps. False if the part that is not triangular is too large.
  bool Build(const Matrix& matrix, std::span<const char> is_basic, std::vector<int>& basic);

  /// v := inverse(B) v. With `entering`, v is the column of the next update.
  void Ftran(double* v, bool entering = false);
  /// v := inverse(B)' v
  void Btran(double* v);
  /// Row `position` of the inverse, into a zeroed `v`.
  void BtranUnit(int position, double* v);

  /// Puts the last entering column at `position`, which the last BtranUnit was for. `pivot` is its entry there.
  void Update(int position, double pivot);
  int Updates() const { return static_cast<int>(updates_.size()); }
  void KeepUpdates(int count);
  /// True once the updates cost more to apply than a new factorisation would save.
  bool IsStale() const;
  int Size() const {
    return static_cast<int>(lower_.entries.size() + upper_.entries.size() + row_etas_.entries.size());
  }

 private:
  struct Pivot {
    int row, column;
    double inverse;
  };
  struct Replacement {
    int old_pivot;
    double old_inverse;
    double held = 0;  // The position's entry, kept aside during a solve.
  };
  struct Triplet {
    int row, column;
    double value;
  };

  void PeelSingletons(const Matrix& matrix);
  bool EliminateNucleus(const Matrix& matrix);
  void AssembleUpper(const Matrix& matrix);
  void HoldUpdatedPositions(double* v);
  void StartBtranAtSlack(int row, double* v);
  void FinishBtran(double* v);

  int size_ = 0, built_ = 0, spike_size_ = 0;
  std::vector<Pivot> pivots_;  // The `built_` ones of the structural columns in order, then one for each update.
  std::vector<Replacement> updates_;
  std::vector<int> slack_rows_, lower_row_, pivot_of_;
  Packed lower_, upper_, upper_by_row_, row_etas_;
  std::vector<Entry> spike_, row_;

  // Work space. A count of -1 marks a row or column that is not active.
  std::vector<int> structurals_, row_count_, column_count_, stack_, row_order_, column_order_, local_row_;
  std::vector<int> nucleus_rows_, nucleus_columns_;
  std::vector<Triplet> nucleus_upper_;
  std::vector<double> dense_;
  std::vector<std::uint64_t> row_bits_, column_bits_;
  int singletons_ = 0;
};

}  // namespace minlp::simplex
