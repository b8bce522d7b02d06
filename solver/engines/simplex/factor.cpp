#include "solver/engines/simplex/factor.h"

#include <algorithm>

namespace minlp::simplex {
namespace {

double Denoised(double x) { return std::abs(x) > kZero ? x : 0; }

}  // namespace

bool Factor::Build(const Matrix& matrix, std::span<const int> rows, std::span<const int> columns,
                   Elimination& elimination) {
  matrix_ = &matrix;
  pivots_.clear();
  replaced_.clear();
  lower_.Truncate(0);
  upper_.Truncate(0);
  const bool done = elimination.Run(matrix, rows, columns, pivots_, lower_, upper_);
  built_ = static_cast<int>(pivots_.size());
  built_size_ = Size();
  pivot_of_row_.assign(matrix.rows.size(), -1);
  pivot_of_variable_.assign(matrix.columns.size() + matrix.rows.size(), -1);
  for (int k = 0; k < built_; ++k) pivot_of_row_[pivots_[k].row] = pivot_of_variable_[pivots_[k].variable] = k;
  return done;
}

void Factor::Fit() {
  work_.Fit(static_cast<int>(pivots_.size()));
  if (pivot_of_row_.size() >= matrix_->rows.size()) return;
  pivot_of_row_.resize(matrix_->rows.size(), -1);
  pivot_of_variable_.resize(Columns() + matrix_->rows.size(), -1);
}

void Factor::RemoveRows(std::span<const char> remove) {
  const int n = Columns(), known = static_cast<int>(std::min(remove.size(), pivot_of_row_.size()));
  int kept = 0;
  for (int i = 0; i < known; ++i) {
    if (remove[i] != 0) continue;
    const int own = pivot_of_row_[kept] = pivot_of_row_[i];
    const int slack = pivot_of_variable_[n + kept] = pivot_of_variable_[n + i];
    if (own >= 0) pivots_[own].row = kept;
    if (slack >= 0) pivots_[slack].variable = n + kept;
    ++kept;
  }
  pivot_of_row_.resize(kept);
  pivot_of_variable_.resize(n + kept);
}

void Factor::Ftran(std::span<const Entry> v, Entries& result, bool entering) {
  Fit();
  for (const Entry& entry : v) {
    if (pivot_of_row_[entry.index] >= 0) work_.Add(pivot_of_row_[entry.index], entry.value);
  }
  if (entering) spike_.Truncate(0);
  Entry* next = spike_.Room(pivots_.size());
  lower_.Forward(work_, [&](int k, double entry) {
    const double x = Denoised(entry);
    *next = {k, x};
    next += x != 0 ? 1 : 0;
    return x;
  });
  if (entering) spike_.EndAt(next);

  result.Truncate(0);
  next = result.Room(pivots_.size());
  upper_.Backward(work_, [&, n = Columns()](int k, double entry) {
    const double x = Denoised(entry) * pivots_[k].inverse;
    *next = {pivots_[k].variable, x};
    next += static_cast<int>(std::abs(x) > kZero) & static_cast<int>(pivots_[k].variable < n);
    return x;
  });
  result.EndAt(next);
}

void Factor::Btran(std::span<const Entry> v, Entries& result) {
  Fit();
  result.Truncate(0);
  for (const Entry& entry : v) {
    if (pivot_of_variable_[entry.index] >= 0) {
      work_.Add(pivot_of_variable_[entry.index], entry.value);
      continue;
    }
    // A slack outside the kernel gives the price of its row, and the kernel makes up for that.
    result.Push({entry.index - Columns(), entry.value});
    for (const Entry& term : matrix_->rows[entry.index - Columns()]) {
      if (pivot_of_variable_[term.index] >= 0) work_.Add(pivot_of_variable_[term.index], -entry.value * term.value);
    }
  }
  eta_.Truncate(0);
  Entry* next = eta_.Room(pivots_.size());
  upper_.Forward(work_, [&](int k, double entry) {
    const double y = Denoised(entry) * pivots_[k].inverse;
    *next = {k, y};
    next += y != 0 ? 1 : 0;
    return y;
  });
  eta_.EndAt(next);

  next = result.Room(pivots_.size());
  lower_.Backward(work_, [&](int k, double entry) {
    const double y = Denoised(entry);
    *next = {pivots_[k].row, y};
    next += static_cast<int>(y != 0) & static_cast<int>(pivots_[k].row >= 0);
    return y;
  });
  result.EndAt(next);
}

void Factor::Update(int leaving, int entering, double pivot) {
  const int old = std::exchange(pivot_of_variable_[leaving], -1), added = static_cast<int>(pivots_.size());
  replaced_.push_back({old, old >= 0 ? std::exchange(pivots_[old].inverse, 0) : 0});
  const int row = old >= 0 ? -1 : leaving - Columns();
  if (row >= 0) pivot_of_row_[row] = added;
  pivot_of_variable_[entering] = added;
  pivots_.push_back({row, entering, 1 / pivot});
  for (const Entry& entry : eta_) lower_.Add(entry.index, -entry.value);
  lower_.Close();
  for (const Entry& entry : spike_) {
    if (pivots_[entry.index].inverse != 0) upper_.Add(entry.index, entry.value);
  }
  upper_.Close();
}

void Factor::KeepUpdates(int count) {
  if (count >= Updates()) return;
  for (; Updates() > count; replaced_.pop_back(), pivots_.pop_back()) {
    const Replaced old = replaced_.back();
    pivot_of_variable_[pivots_.back().variable] = -1;
    if (old.pivot < 0) {
      pivot_of_row_[pivots_.back().row] = -1;
    } else {
      pivots_[old.pivot].inverse = old.inverse;
      pivot_of_variable_[pivots_[old.pivot].variable] = old.pivot;
    }
  }
  lower_.Truncate(built_ + count);
  upper_.Truncate(built_ + count);
}

bool Factor::IsStale() const {
  const double added = Size() - built_size_ + 4.0 * Updates();
  const double cost = built_size_ + 2.0 * built_ + 0.5 * static_cast<double>(matrix_->rows.size());
  const int most = std::clamp(static_cast<int>(matrix_->rows.size()) / 50, 150, 1000);
  return Updates() >= most || (Updates() >= 10 && Updates() * added > 40 * cost);
}

}  // namespace minlp::simplex
