// Solves with the factors, and their updates.
//
// An update (Forrest and Tomlin, 1972) gives a position a new, last pivot, whose column is the "spike". In theory it
// also deletes the old pivot's column and row from U. Here the old pivot's inverse is only set to zero, and the solves
// keep its row out of the way, so an update is undone by putting the inverse back.
#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/engines/simplex/factor.h"

namespace minlp::simplex {
namespace {

void Subtract(double factor, std::span<const Entry> entries, double* v) {
  for (const Entry& entry : entries) v[entry.index] -= factor * entry.value;
}

double Gather(std::span<const Entry> entries, const double* v) {
  double sum = 0;
  for (const Entry& entry : entries) sum += entry.value * v[entry.index];
  return sum;
}

}  // namespace

void Factor::Ftran(double* v, bool entering) {
  for (int k = 0; k < lower_row_.size(); ++k) {
    const double x = v[lower_row_[k]];
    if (std::abs(x) > kZero) Subtract(x, lower_[k], v);
  }
  for (int k = 0; k < Updates(); ++k) v[pivots_[built_ + k].row] += Gather(row_etas_[k], v);
  if (entering) {
    spike_.resize(size_ + 1);
    spike_size_ = 0;
    for (int i = 0; i < size_; ++i) {
      spike_[spike_size_] = {i, v[i]};
      spike_size_ += std::abs(v[i]) > kZero ? 1 : 0;
    }
  }
  for (int k = static_cast<int>(pivots_.size()) - 1; k >= 0; --k) {
    double& x = v[pivots_[k].row];
    if (x != 0) {
      x = std::abs(x) > kZero ? x * pivots_[k].inverse : 0;
      if (x != 0) Subtract(x, upper_[k], v);
    }
    if (k >= built_) updates_[k - built_].held = x;
  }
  for (int k = 0; k < Updates(); ++k) v[pivots_[built_ + k].row] = updates_[k].held;
}

void Factor::HoldUpdatedPositions(double* v) {
  for (int k = Updates() - 1; k >= 0; --k) updates_[k].held = std::exchange(v[pivots_[built_ + k].row], 0);
}

// Goes on from the slacks' rows, and lists the nonzeros of the solve with U in `row_`.
void Factor::FinishBtran(double* v) {
  for (int k = 0; k < built_; ++k) {
    const Pivot& pivot = pivots_[k];
    double& y = v[pivot.row];
    if (y == 0) continue;
    y = std::abs(y) > kZero ? y * pivot.inverse : 0;
    if (y == 0) continue;
    Subtract(y, upper_by_row_[pivot.row], v);
    row_.push_back({pivot.row, y});
  }
  for (int k = built_; k < pivots_.size(); ++k) {
    if (pivots_[k].inverse == 0) continue;
    const double rest = updates_[k - built_].held - (row_.empty() ? 0 : Gather(upper_[k], v));
    if (std::abs(rest) > kZero) row_.push_back({pivots_[k].row, v[pivots_[k].row] = rest * pivots_[k].inverse});
  }
  for (int k = Updates() - 1; k >= 0; --k) {
    const double y = v[pivots_[built_ + k].row];
    if (y != 0) Subtract(-y, row_etas_[k], v);
  }
  for (int k = static_cast<int>(lower_row_.size()) - 1; k >= 0; --k) v[lower_row_[k]] -= Gather(lower_[k], v);
}

void Factor::StartBtranAtSlack(int row, double* v) {
  if (v[row] == 0) return;
  Subtract(v[row], upper_by_row_[row], v);
  row_.push_back({row, v[row]});
}

void Factor::Btran(double* v) {
  row_.clear();
  HoldUpdatedPositions(v);
  for (const int i : slack_rows_) StartBtranAtSlack(i, v);
  FinishBtran(v);
}

void Factor::BtranUnit(int position, double* v) {
  row_.clear();
  v[position] = 1;
  HoldUpdatedPositions(v);
  if (pivot_of_[position] < 0) StartBtranAtSlack(position, v);
  FinishBtran(v);
}

void Factor::Update(int position, double pivot) {
  const int old = pivot_of_[position];
  const double old_inverse = old < 0 ? 1 : std::exchange(pivots_[old].inverse, 0);
  updates_.push_back({old, old_inverse});
  pivot_of_[position] = static_cast<int>(pivots_.size());
  pivots_.push_back({position, -1, old_inverse / pivot});
  for (const Entry& entry : std::span(spike_).first(spike_size_)) {
    if (entry.index != position) upper_.entries.push_back(entry);
  }
  upper_.Close();
  for (const Entry& entry : row_) {
    if (entry.index != position) row_etas_.entries.push_back({entry.index, entry.value / old_inverse});
  }
  row_etas_.Close();
}

void Factor::KeepUpdates(int count) {
  if (count >= Updates()) return;
  for (; Updates() > count; updates_.pop_back(), pivots_.pop_back()) {
    const int old = pivot_of_[pivots_.back().row] = updates_.back().old_pivot;
    if (old >= 0) pivots_[old].inverse = updates_.back().old_inverse;
  }
  upper_.Truncate(built_ + count);
  row_etas_.Truncate(count);
}

bool Factor::IsStale() const {
  const std::size_t added = upper_.entries.size() - upper_.start[built_] + row_etas_.entries.size();
  return Updates() >= 100 || (Updates() >= 10 && Updates() * added > 25 * (Size() - added + 2UL * size_));
}

}  // namespace minlp::simplex
