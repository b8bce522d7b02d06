#include "solver/engines/simplex/elimination.h"

#include <algorithm>
#include <climits>

#include "solver/engines/simplex/sparse_nucleus.h"

namespace minlp::simplex {
namespace {

/// Even a full one of this size takes only milliseconds.
constexpr std::size_t kSmallNucleus = 300;
/// Of the update of one entry, in a nucleus that is not small.
constexpr double kWorkForEntry = 0.002;

}  // namespace

bool Elimination::Run(const Matrix& matrix, std::span<const int> rows, std::span<const int> columns,
                      std::vector<Pivot>& pivots, Triangle& lower, Triangle& upper) {
  pivots_.clear();
  fills_.clear();
  Extract(matrix, rows, columns);
  PeelSingletons(columns_, rows_);
  PeelSingletons(rows_, columns_);
  singletons_ = static_cast<int>(pivots_.size());
  ListNucleus();
  if (SparseNucleus::Suits(columns_.nucleus.size(), rows_.entries.size())) {
    if (!EliminateSparsely()) return false;
  } else {
    LoadNucleus([this](int c) { return columns_[c]; });
  }
  for (std::size_t left = columns_.nucleus.size(); left > 0; --left) {
    if (left > kSmallNucleus && run_.ShouldStop()) {
      dense_.clear();
      return false;
    }
    const std::size_t fills = fills_.size();
    EliminateColumn(TakeShortestColumn());
    if (left > kSmallNucleus)
      minlp::Run::Work() +=
          kWorkForEntry * static_cast<double>(multipliers_.size() * (fills_.size() - fills - multipliers_.size()));
  }
  Assemble(rows_, columns_, lower);
  Assemble(columns_, rows_, upper);
  for (const Pivot& pivot : pivots_) pivots.push_back({rows[pivot.row], columns[pivot.variable], pivot.inverse});
  return true;
}

void Elimination::Lines::Reset() {
  const std::size_t size = start.size() - 1;
  count.resize(size);
  for (std::size_t k = 0; k < size; ++k) count[k] = start[k + 1] - start[k];
  order.assign(size, INT_MAX);
  last_fill.assign(size, -1);
  nucleus.clear();
}

void Elimination::Extract(const Matrix& matrix, std::span<const int> rows, std::span<const int> columns) {
  place_.assign(matrix.columns.size(), -1);
  for (int c = 0; c < columns.size(); ++c) place_[columns[c]] = c;
  rows_.start.assign(1, 0);
  rows_.entries.Truncate(0);
  for (const int i : rows) {
    Entry* next = rows_.entries.Room(matrix.rows[i].size());
    for (const Entry& entry : matrix.rows[i]) {
      *next = {place_[entry.index], entry.value};
      next += next->index >= 0 ? 1 : 0;
    }
    rows_.entries.EndAt(next);
    rows_.start.push_back(static_cast<int>(rows_.entries.size()));
  }

  std::vector<int>& start = columns_.start;
  start.assign(columns.size() + 2, 0);
  for (const Entry& entry : rows_.entries) ++start[entry.index + 2];
  for (std::size_t c = 2; c < start.size(); ++c) start[c] += start[c - 1];
  columns_.entries.Truncate(0);
  Entry* transposed = columns_.entries.Room(rows_.entries.size());
  for (int r = 0; r < rows.size(); ++r) {
    for (const Entry& entry : rows_[r]) transposed[start[entry.index + 1]++] = {r, entry.value};
  }
  start.pop_back();
  rows_.Reset();
  columns_.Reset();
}

void Elimination::TakePivot(int row, int column, double value) {
  rows_.count[row] = columns_.count[column] = -1;
  rows_.order[row] = columns_.order[column] = static_cast<int>(pivots_.size());
  pivots_.push_back({row, column, 1 / value});
}

void Elimination::PeelSingletons(Lines& own, Lines& across) {
  stack_.clear();
  for (int k = 0; k < own.count.size(); ++k) {
    if (own.count[k] == 1) stack_.push_back(k);
  }
  while (!stack_.empty()) {
    const int k = stack_.back();
    stack_.pop_back();
    if (own.count[k] != 1) continue;
    const Entry* pivot = own[k].data();
    while (across.count[pivot->index] < 0) ++pivot;
    if (std::abs(pivot->value) < kSmallestPivot) continue;
    const bool is_row = &own == &rows_;
    TakePivot(is_row ? k : pivot->index, is_row ? pivot->index : k, pivot->value);
    for (const Entry& entry : across[pivot->index]) {
      if (--own.count[entry.index] == 1) stack_.push_back(entry.index);
    }
  }
}

void Elimination::Insert(int row, int column) {
  RowsIn(column)[row >> 6] |= Bit(row);
  ColumnsIn(row)[column >> 6] |= Bit(column);
  ++row_counts_[row];
  ++column_counts_[column];
}

void Elimination::Shelve(int column) {
  if (column_counts_[column] < short_columns_.size()) short_columns_[column_counts_[column]].push_back(column);
}

void Elimination::ListNucleus() {
  rows_.nucleus.clear();
  columns_.nucleus.clear();
  place_.resize(rows_.count.size());
  for (int r = 0; r < rows_.count.size(); ++r) {
    place_[r] = rows_.count[r] > 0 ? static_cast<int>(rows_.nucleus.size()) : -1;
    if (rows_.count[r] > 0) rows_.nucleus.push_back(r);
  }
  for (int c = 0; c < columns_.count.size(); ++c) {
    if (columns_.count[c] > 0) columns_.nucleus.push_back(c);
  }
}

bool Elimination::EliminateSparsely() {
  SparseNucleus sparse(static_cast<int>(rows_.count.size()), static_cast<int>(columns_.count.size()));
  for (const int c : columns_.nucleus) {
    std::vector<Entry> entries;
    std::ranges::copy_if(columns_[c], std::back_inserter(entries), [this](Entry e) { return place_[e.index] >= 0; });
    sparse.AddColumn(c, std::move(entries));
  }
  for (std::size_t steps = 1; sparse.StillSuits(); ++steps) {
    if (steps % kSmallNucleus == 0 && run_.ShouldStop()) return false;
    const SparseNucleus::Step& step = sparse.Eliminate();
    columns_.count[step.column] = -1;
    if (step.row < 0) continue;
    TakePivot(step.row, step.column, step.pivot);
    for (const Entry& entry : step.multipliers) AddFill(rows_, entry.index, entry.value);
    for (const Entry& entry : step.pivot_row) AddFill(columns_, entry.index, entry.value);
    minlp::Run::Work() += 3 * kWorkForEntry * static_cast<double>(step.multipliers.size() * step.pivot_row.size());
  }
  ListNucleus();
  LoadNucleus([&sparse](int c) { return sparse.Column(c); });
  return true;
}

template <typename ColumnAt>
void Elimination::LoadNucleus(ColumnAt column_at) {
  const std::size_t height = rows_.nucleus.size(), width = columns_.nucleus.size();
  row_words_ = WordsFor(static_cast<int>(width));
  column_words_ = WordsFor(static_cast<int>(height));
  if (dense_.size() < height * width) dense_.resize(height * width, 0);
  row_bits_.assign(height * row_words_, 0);
  column_bits_.assign(width * column_words_, 0);
  row_counts_.assign(height, 0);
  column_counts_.assign(width, 0);
  active_.clear();
  for (std::vector<int>& shelf : short_columns_) shelf.clear();
  for (int c = 0; c < width; ++c) {
    for (const Entry& entry : column_at(columns_.nucleus[c])) {
      if (place_[entry.index] < 0) continue;
      ValuesOf(c)[place_[entry.index]] = entry.value;
      Insert(place_[entry.index], c);
    }
    active_.push_back(c);
    Shelve(c);
  }
}

int Elimination::TakeShortestColumn() {
  for (int count = 0; count < short_columns_.size(); ++count) {
    for (std::vector<int>& shelf = short_columns_[count]; !shelf.empty();) {
      const int column = shelf.back();
      shelf.pop_back();
      if (column_counts_[column] == count) return column;
    }
  }
  std::erase_if(active_, [this](int column) { return column_counts_[column] < 0; });
  return std::ranges::min(active_, {}, [this](int column) { return column_counts_[column]; });
}

int Elimination::ChoosePivotRow(int column) {
  const double* values = ValuesOf(column);
  double largest = 0;
  ForBits(RowsIn(column), column_words_, [&](int r) { largest = std::max(largest, std::abs(values[r])); });
  int best = -1;
  if (largest < kSmallestPivot) return best;
  ForBits(RowsIn(column), column_words_, [&](int r) {
    if (std::abs(values[r]) < kPivotThreshold * largest) return;
    const bool tie = best >= 0 && row_counts_[r] == row_counts_[best] && std::abs(values[r]) > std::abs(values[best]);
    if (best < 0 || row_counts_[r] < row_counts_[best] || tie) best = r;
  });
  return best;
}

void Elimination::AddFill(Lines& lines, int line, double value) {
  const int previous = std::exchange(lines.last_fill[line], static_cast<int>(fills_.size()));
  fills_.push_back({static_cast<int>(pivots_.size()) - 1, previous, value});
}

void Elimination::EliminateColumn(int column) {
  const int row = ChoosePivotRow(column);
  double* values = ValuesOf(column);
  if (row >= 0) TakePivot(rows_.nucleus[row], columns_.nucleus[column], values[row]);
  column_counts_[column] = -1;
  multipliers_.clear();
  ForBits(RowsIn(column), column_words_, [&](int r) {
    if (row >= 0 && r != row && std::abs(values[r]) > kZero) {
      multipliers_.push_back({r, values[r] * pivots_.back().inverse});
      AddFill(rows_, rows_.nucleus[r], multipliers_.back().value);
    }
    values[r] = 0;
    ColumnsIn(r)[column >> 6] &= ~Bit(column);
    --row_counts_[r];
  });
  if (row < 0) return;
  ForBits(ColumnsIn(row), row_words_, [&](int other) {
    double* target = ValuesOf(other);
    std::uint64_t* pattern = RowsIn(other);
    const double value = std::exchange(target[row], 0);
    pattern[row >> 6] &= ~Bit(row);
    --column_counts_[other];
    if (std::abs(value) > kZero) {
      AddFill(columns_, columns_.nucleus[other], value);
      for (const Entry& entry : multipliers_) {
        if ((pattern[entry.index >> 6] & Bit(entry.index)) == 0) Insert(entry.index, other);
        target[entry.index] -= value * entry.value;
      }
    }
    Shelve(other);
  });
}

// A line of L or U is the matrix's own entries across the singletons before it, and what the nucleus added.
void Elimination::Assemble(const Lines& own, const Lines& across, Triangle& triangle) const {
  const bool is_lower = &own == &rows_;
  for (int k = 0; k < pivots_.size(); ++k) {
    const int line = is_lower ? pivots_[k].row : pivots_[k].variable, before = std::min(k, singletons_);
    for (const Entry& entry : own[line]) {
      const int earlier = across.order[entry.index];
      if (earlier < before) triangle.Add(earlier, is_lower ? entry.value * pivots_[earlier].inverse : entry.value);
    }
    for (int f = own.last_fill[line]; f >= 0; f = fills_[f].previous) triangle.Add(fills_[f].pivot, fills_[f].value);
    triangle.Close();
  }
}

}  // namespace minlp::simplex
