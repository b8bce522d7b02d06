#include "solver/engines/simplex/sparse_nucleus.h"

#include <algorithm>

namespace minlp::simplex {

bool SparseNucleus::Suits(std::size_t size, std::size_t entries) {
  constexpr std::size_t kLargestSmall = 600, kZerosForEntry = 30;
  return size > kLargestSmall && kZerosForEntry * entries < size * size;
}

void SparseNucleus::AddColumn(int column, std::vector<Entry> entries) {
  for (const Entry& entry : entries) {
    rows_[entry.index].push_back(column);
    ++row_counts_[entry.index];
  }
  ++left_;
  entries_ += entries.size();
  columns_[column] = std::move(entries);
  Shelve(column);
}

void SparseNucleus::Shelve(int column) {
  const std::size_t length = columns_[column].size();
  if (length >= shelves_.size()) shelves_.resize(length + 1);
  shelves_[length].push_back(column);
  shortest_ = std::min(shortest_, length);
}

int SparseNucleus::TakeShortestColumn() {
  for (;; ++shortest_) {
    for (std::vector<int>& shelf = shelves_[shortest_]; !shelf.empty();) {
      const int column = shelf.back();
      shelf.pop_back();
      if (is_done_[column] == 0 && columns_[column].size() == shortest_) return column;
    }
  }
}

Entry SparseNucleus::ChoosePivot(std::span<const Entry> column) const {
  double largest = 0;
  for (const Entry& entry : column) largest = std::max(largest, std::abs(entry.value));
  Entry best{-1, 0};
  for (const Entry& entry : column) {
    if (std::abs(entry.value) < std::max(kSmallestPivot, kPivotThreshold * largest)) continue;
    const auto cost = [this](Entry e) { return std::pair(row_counts_[e.index], -std::abs(e.value)); };
    if (best.index < 0 || cost(entry) < cost(best)) best = entry;
  }
  return best;
}

void SparseNucleus::Update(int column) {
  std::vector<Entry>& entries = columns_[column];
  const auto own = std::ranges::find(entries, step_.row, &Entry::index);
  const double value = own->value;
  *own = entries.back();
  entries.pop_back();
  --entries_;
  if (std::abs(value) > kZero) {
    step_.pivot_row.push_back({column, value});
    for (int k = 0; k < entries.size(); ++k) place_[entries[k].index] = k;
    for (const auto [row, multiplier] : step_.multipliers) {
      if (place_[row] >= 0) {
        entries[place_[row]].value -= value * multiplier;
        continue;
      }
      entries.push_back({row, -value * multiplier});
      rows_[row].push_back(column);
      ++row_counts_[row];
      ++entries_;
    }
    for (const Entry& entry : entries) place_[entry.index] = -1;
  }
  Shelve(column);
}

const SparseNucleus::Step& SparseNucleus::Eliminate() {
  const int column = TakeShortestColumn();
  const Entry pivot = ChoosePivot(columns_[column]);
  step_.row = pivot.index;
  step_.column = column;
  step_.pivot = pivot.value;
  step_.multipliers.clear();
  step_.pivot_row.clear();
  for (const auto [row, value] : columns_[column]) {
    --row_counts_[row];
    if (pivot.index >= 0 && row != pivot.index && std::abs(value) > kZero)
      step_.multipliers.push_back({row, value / pivot.value});
  }
  is_done_[column] = 1;
  --left_;
  entries_ -= columns_[column].size();
  if (pivot.index < 0) return step_;
  for (const int other : rows_[pivot.index]) {
    if (is_done_[other] == 0) Update(other);
  }
  return step_;
}

}  // namespace minlp::simplex
