// The linear algebra of one pivot, which the dual and the primal method share.
#include <algorithm>
#include <utility>

#include "solver/engines/simplex/simplex.h"

namespace minlp::simplex {

std::span<const Entry> Simplex::ColumnOf(int variable) {
  if (variable < n_) return matrix_.columns[variable];
  unit_ = {variable - n_, 1};
  return {&unit_, 1};
}

void Simplex::SolveColumn(std::span<const Entry> by_row, Entries& result, bool entering) {
  factor_.Ftran(by_row, result, entering);
  std::size_t entries = 0;
  for (const Entry& entry : result) entries += matrix_.columns[entry.index].size();
  effort_ += 10 * result.size() + entries;
  const Position* position = state_.position.data();
  if (2 * entries > Rows()) {
    // So many rows are touched that to look at all costs less than to list them.
    double* sums = scratch_.data() + n_;
    for (const Entry& entry : by_row) sums[entry.index] += entry.value;
    for (const Entry& part : result) {
      for (const Entry& entry : matrix_.columns[part.index]) sums[entry.index] -= part.value * entry.value;
    }
    Entry* next = result.Room(Rows());
    for (int i = 0, rows = Rows(); i < rows; ++i) {
      const double sum = std::exchange(sums[i], 0);
      *next = {n_ + i, sum};
      next += static_cast<int>(std::abs(sum) > kLeastOfSum) & static_cast<int>(position[n_ + i] == Position::kBasic);
    }
    result.EndAt(next);
  } else {
    sum_.Add(by_row, 1);
    for (const Entry& entry : result) sum_.Add(matrix_.columns[entry.index], -entry.value);
    sum_.MoveTo(result, n_, [position](int j) { return position[j] == Position::kBasic; });
  }
  effort_ += 4 * result.size();
}

void Simplex::Price() {
  alpha_.Truncate(0);
  Entry* next = alpha_.Room(rho_.size());
  std::size_t entries = 0;
  for (const Entry& entry : rho_) {
    entries += matrix_.rows[entry.index].size();
    *next = {n_ + entry.index, entry.value};
    next += IsBasic(n_ + entry.index) ? 0 : 1;
  }
  alpha_.EndAt(next);
  effort_ += 12 * rho_.size() + std::min(entries, movable_entries_);
  if (entries > movable_entries_) {
    PriceByColumns();
  } else if (entries > n_) {
    double* sums = scratch_.data();
    for (const Entry& price : rho_) {
      for (const Entry& entry : matrix_.rows[price.index]) sums[entry.index] += price.value * entry.value;
    }
    next = alpha_.Room(movable_.size());
    for (const int j : movable_) {
      *next = {j, sums[j]};
      next += static_cast<int>(std::abs(sums[j]) > kLeastOfSum) & static_cast<int>(move_[j] != 0);
    }
    alpha_.EndAt(next);
    std::fill_n(sums, n_, 0);
  } else {
    for (const Entry& entry : rho_) sum_.Add(matrix_.rows[entry.index], entry.value);
    sum_.MoveTo(alpha_, 0, [move = move_.data()](int j) { return move[j] != 0; });
  }
  effort_ += 4 * alpha_.size();
}

void Simplex::PriceByColumns() {
  double* prices = scratch_.data() + n_;
  for (const Entry& entry : rho_) prices[entry.index] = entry.value;
  Entry* next = alpha_.Room(movable_.size());
  for (const int j : movable_) {
    if (move_[j] == 0) continue;
    double sum = 0;
    for (const Entry& entry : matrix_.columns[j]) sum += prices[entry.index] * entry.value;
    *next = {j, sum};
    next += std::abs(sum) > kLeastOfSum ? 1 : 0;
  }
  alpha_.EndAt(next);
  for (const Entry& entry : rho_) prices[entry.index] = 0;
}

void Simplex::ComputeInverseRow(int basic) {
  const Entry unit{basic, 1};
  factor_.Btran({&unit, 1}, rho_);
}

bool Simplex::TableauWeights(int column, std::span<double> weights) {
  if (!scaled_ || (!state_.factored && !Refactor()) || !IsBasic(column)) return false;
  std::ranges::fill(weights, 0);
  ComputeInverseRow(column);
  for (const Entry& entry : rho_) weights[entry.index] = entry.value * scale_[column] / scale_[n_ + entry.index];
  Run::Work() += 0.001 * Rows() + 0.02 * static_cast<double>(rho_.size());
  return true;
}

double Simplex::EntryOf(const Entries& entries, int variable) {
  for (const Entry& entry : entries) {
    if (entry.index == variable) return entry.value;
  }
  return 0;
}

bool Simplex::PivotsAgree(double in_column, double in_row) const {
  // A fresh factorisation is as good as it gets, so only a gross error counts against it.
  const double tolerance = factor_.Updates() == 0 ? 1e-2 : 1e-7;
  return std::abs(in_column - in_row) < tolerance * std::abs(in_column);
}

void Simplex::MoveBasics(const Entries& column, double step) {
  for (const Entry& entry : column) value_[entry.index] -= step * entry.value;
}

void Simplex::Exchange(Entry leaving, Entry entering, double step, Position leaves_at) {
  std::vector<double>& d = state_.reduced_cost;
  objective_ += d[entering.index] * step;
  const double dual_step = d[entering.index] / entering.value;
  if (dual_step != 0) {
    for (const Entry& entry : alpha_) d[entry.index] -= dual_step * entry.value;
  }
  d[entering.index] = 0;
  d[leaving.index] = -dual_step;

  value_[entering.index] += step;
  state_.position[entering.index] = Position::kBasic;
  move_[entering.index] = 0;
  Place(leaving.index, leaves_at);
  factor_.Update(leaving.index, entering.index, leaving.value);
  ++iterations_;
  // The solves with large factors cost far more than the lengths of their results show.
  constexpr int kLargeFactor = 20000;
  const bool is_dense = factor_.Size() > kLargeFactor && 10 * rho_.size() > factor_.Rank();
  effort_ += is_dense ? factor_.Size() : 0;
}

}  // namespace minlp::simplex
