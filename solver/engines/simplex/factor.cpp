#include "solver/engines/simplex/factor.h"

#include <algorithm>
#include <bit>
#include <climits>
#include <cmath>
#include <utility>

namespace minlp::simplex {
namespace {

constexpr double kSmallestPivot = 1e-11;
constexpr double kPivotThreshold = 0.1;
constexpr std::size_t kLargestNucleus = 4000UL * 4000;

template <typename Visit>
void ForBits(const std::uint64_t* words, int count, Visit visit) {
  for (int w = 0; w < count; ++w) {
    for (std::uint64_t bits = words[w]; bits != 0; bits &= bits - 1) visit(64 * w + std::countr_zero(bits));
  }
}

std::uint64_t Bit(int k) { return std::uint64_t{1} << (k & 63); }

}  // namespace

bool Factor::Build(const Matrix& matrix, std::span<const char> is_basic, std::vector<int>& basic) {
  const int n = static_cast<int>(matrix.columns.size());
  size_ = static_cast<int>(matrix.rows.size());
  KeepUpdates(0);
  pivots_.clear();
  lower_row_.clear();
  lower_.Truncate(0);
  slack_rows_.clear();
  structurals_.clear();
  nucleus_upper_.clear();
  row_count_.resize(size_);
  for (int i = 0; i < size_; ++i) {
    row_count_[i] = is_basic[n + i] != 0 ? -1 : 0;
    if (is_basic[n + i] != 0) slack_rows_.push_back(i);
  }
  column_count_.assign(n, -1);
  for (int j = 0; j < n; ++j) {
    if (is_basic[j] == 0) continue;
    structurals_.push_back(j);
    int count = 0;
    for (const Entry& entry : matrix.columns[j]) {
      const int active = row_count_[entry.index] >= 0 ? 1 : 0;
      row_count_[entry.index] += active;
      count += active;
    }
    column_count_[j] = count;
  }
  PeelSingletons(matrix);
  singletons_ = static_cast<int>(pivots_.size());
  if (!EliminateNucleus(matrix)) return false;
  AssembleUpper(matrix);
  basic.resize(size_);
  for (int i = 0; i < size_; ++i) basic[i] = n + i;
  pivot_of_.assign(size_, -1);
  for (int k = 0; k < pivots_.size(); ++k) {
    basic[pivots_[k].row] = pivots_[k].column;
    pivot_of_[pivots_[k].row] = k;
  }
  built_ = static_cast<int>(pivots_.size());
  return true;
}

void Factor::PeelSingletons(const Matrix& matrix) {
  stack_.clear();
  for (const int j : structurals_) {
    if (column_count_[j] == 1) stack_.push_back(j);
  }
  while (!stack_.empty()) {
    const int j = stack_.back();
    stack_.pop_back();
    if (column_count_[j] != 1) continue;
    const Entry pivot =
        *std::ranges::find_if(matrix.columns[j], [&](const Entry& e) { return row_count_[e.index] >= 0; });
    if (std::abs(pivot.value) < kSmallestPivot) continue;
    pivots_.push_back({pivot.index, j, 1 / pivot.value});
    column_count_[j] = row_count_[pivot.index] = -1;
    for (const Entry& entry : matrix.rows[pivot.index]) {
      if (column_count_[entry.index] > 0 && --column_count_[entry.index] == 1) stack_.push_back(entry.index);
    }
  }
  for (int i = 0; i < size_; ++i) {
    if (row_count_[i] == 1) stack_.push_back(i);
  }
  while (!stack_.empty()) {
    const int i = stack_.back();
    stack_.pop_back();
    if (row_count_[i] != 1) continue;
    const Entry pivot =
        *std::ranges::find_if(matrix.rows[i], [&](const Entry& e) { return column_count_[e.index] >= 0; });
    if (std::abs(pivot.value) < kSmallestPivot) continue;
    const double inverse = 1 / pivot.value;
    pivots_.push_back({i, pivot.index, inverse});
    column_count_[pivot.index] = row_count_[i] = -1;
    for (const Entry& entry : matrix.columns[pivot.index]) {
      if (row_count_[entry.index] < 0) continue;
      lower_.entries.push_back({entry.index, entry.value * inverse});
      if (--row_count_[entry.index] == 1) stack_.push_back(entry.index);
    }
    if (lower_.entries.size() == lower_.start.back()) continue;
    lower_.Close();
    lower_row_.push_back(i);
  }
}

// Markowitz elimination. Values sit in a dense array that is all zero between calls, and bit sets hold the pattern.
bool Factor::EliminateNucleus(const Matrix& matrix) {
  nucleus_rows_.clear();
  nucleus_columns_.clear();
  local_row_.resize(size_);
  for (int i = 0; i < size_; ++i) {
    local_row_[i] = row_count_[i] > 0 ? static_cast<int>(nucleus_rows_.size()) : -1;
    if (row_count_[i] > 0) nucleus_rows_.push_back(i);
  }
  for (const int j : structurals_) {
    if (column_count_[j] > 0) nucleus_columns_.push_back(j);
  }
  const int height = static_cast<int>(nucleus_rows_.size()), width = static_cast<int>(nucleus_columns_.size());
  const std::size_t cells = static_cast<std::size_t>(height) * width;
  if (cells == 0) return true;
  if (cells > kLargestNucleus) return false;
  const int row_words = (width + 63) / 64, column_words = (height + 63) / 64;
  if (dense_.size() < cells) dense_.resize(cells, 0);
  row_bits_.assign(static_cast<std::size_t>(height) * row_words, 0);
  column_bits_.assign(static_cast<std::size_t>(width) * column_words, 0);
  const auto column_of = [&](int c) { return dense_.data() + static_cast<std::ptrdiff_t>(c) * height; };
  const auto rows_in = [&](int c) { return column_bits_.data() + static_cast<std::ptrdiff_t>(c) * column_words; };
  const auto columns_in = [&](int r) { return row_bits_.data() + static_cast<std::ptrdiff_t>(r) * row_words; };
  std::vector<int>&row_counts = row_order_, &column_counts = column_order_, &active = stack_;
  row_counts.assign(height, 0);
  column_counts.assign(width, 0);
  const auto insert = [&](int r, int c) {
    rows_in(c)[r >> 6] |= Bit(r);
    columns_in(r)[c >> 6] |= Bit(c);
    ++row_counts[r];
    ++column_counts[c];
  };
  for (int c = 0; c < width; ++c) {
    active.push_back(c);
    for (const Entry& entry : matrix.columns[nucleus_columns_[c]]) {
      if (local_row_[entry.index] < 0) continue;
      column_of(c)[local_row_[entry.index]] = entry.value;
      insert(local_row_[entry.index], c);
    }
  }

  int fewest = 1;
  while (!active.empty()) {
    // Stop at a column as short as the last pivot's: a shorter one is rare, and the scan would dominate.
    int place = static_cast<int>(active.size()) - 1;
    for (int k = place - 1; k >= 0 && column_counts[active[place]] > fewest; --k) {
      if (column_counts[active[k]] < column_counts[active[place]]) place = k;
    }
    const int c = active[place];
    active[place] = active.back();
    active.pop_back();
    fewest = std::clamp(column_counts[c], 1, 2);

    double* column = column_of(c);
    double largest = 0;
    ForBits(rows_in(c), column_words, [&](int r) { largest = std::max(largest, std::abs(column[r])); });
    int p = -1;
    if (largest >= kSmallestPivot) {
      ForBits(rows_in(c), column_words, [&](int r) {
        if (std::abs(column[r]) < kPivotThreshold * largest) return;
        const bool tie = p >= 0 && row_counts[r] == row_counts[p] && std::abs(column[r]) > std::abs(column[p]);
        if (p < 0 || row_counts[r] < row_counts[p] || tie) p = r;
      });
    }
    const double inverse = p >= 0 ? 1 / column[p] : 0;
    const std::size_t first = lower_.entries.size();
    ForBits(rows_in(c), column_words, [&](int r) {
      if (p >= 0 && r != p && std::abs(column[r]) > kZero) lower_.entries.push_back({r, column[r] * inverse});
      column[r] = 0;
      columns_in(r)[c >> 6] &= ~Bit(c);
      --row_counts[r];
    });
    if (p < 0) continue;
    pivots_.push_back({nucleus_rows_[p], nucleus_columns_[c], inverse});
    const std::span<Entry> multipliers(lower_.entries.data() + first, lower_.entries.size() - first);
    ForBits(columns_in(p), row_words, [&](int other) {
      double* target = column_of(other);
      const double value = target[p];
      target[p] = 0;
      rows_in(other)[p >> 6] &= ~Bit(p);
      --column_counts[other];
      if (std::abs(value) <= kZero) return;
      nucleus_upper_.push_back({nucleus_rows_[p], other, value});
      for (const Entry& entry : multipliers) {
        if ((rows_in(other)[entry.index >> 6] & Bit(entry.index)) == 0) insert(entry.index, other);
        target[entry.index] -= value * entry.value;
      }
      fewest = std::min(fewest, column_counts[other]);
    });
    if (multipliers.empty()) continue;
    for (Entry& entry : multipliers) entry.index = nucleus_rows_[entry.index];
    lower_.Close();
    lower_row_.push_back(nucleus_rows_[p]);
  }
  return true;
}

void Factor::AssembleUpper(const Matrix& matrix) {
  // A column of U is its entries in rows that were pivoted before it. Only the nucleus changed their values.
  row_order_.assign(size_, INT_MAX);
  for (const int i : slack_rows_) row_order_[i] = -1;
  for (int k = 0; k < singletons_; ++k) row_order_[pivots_[k].row] = k;
  std::vector<int>&last_triplet = column_count_, &previous_triplet = stack_;
  for (const int j : nucleus_columns_) last_triplet[j] = -1;
  previous_triplet.resize(nucleus_upper_.size());
  for (int t = 0; t < nucleus_upper_.size(); ++t) {
    previous_triplet[t] = std::exchange(last_triplet[nucleus_columns_[nucleus_upper_[t].column]], t);
  }
  upper_.Truncate(0);
  for (int k = 0; k < pivots_.size(); ++k) {
    for (const Entry& entry : matrix.columns[pivots_[k].column]) {
      if (row_order_[entry.index] < k) upper_.entries.push_back(entry);
    }
    for (int t = k < singletons_ ? -1 : last_triplet[pivots_[k].column]; t >= 0; t = previous_triplet[t]) {
      upper_.entries.push_back({nucleus_upper_[t].row, nucleus_upper_[t].value});
    }
    upper_.Close();
  }

  std::vector<int>& start = upper_by_row_.start;
  start.assign(size_ + 2, 0);
  for (const Entry& entry : upper_.entries) ++start[entry.index + 2];
  for (int i = 0; i < size_; ++i) start[i + 2] += start[i + 1];
  upper_by_row_.entries.resize(upper_.entries.size());
  for (int k = 0; k < pivots_.size(); ++k) {
    for (const Entry& entry : upper_[k])
      upper_by_row_.entries[start[entry.index + 1]++] = {pivots_[k].row, entry.value};
  }
}

}  // namespace minlp::simplex
