// The linear algebra of one pivot, which the dual and the primal method share.
#include "solver/engines/simplex/simplex.h"

namespace minlp::simplex {

std::span<const Entry> Simplex::ColumnOf(int variable) {
  if (variable < n_) return matrix_.columns[variable];
  unit_ = {variable - n_, 1};
  return {&unit_, 1};
}

void Simplex::SolveColumn(std::span<const Entry> by_row, Entries& result, bool entering) {
  factor_.Ftran(by_row, result, entering);
  sum_.Add(by_row, 1);
  for (const Entry& entry : result) {
    sum_.Add(matrix_.columns[entry.index], -entry.value);
    effort_ += 10 + matrix_.columns[entry.index].size();
  }
  sum_.MoveTo(result, n_, [position = state_.position.data()](int j) { return position[j] == Position::kBasic; });
  effort_ += 4 * result.size();
}

void Simplex::Price() {
  alpha_.Truncate(0);
  Entry* next = alpha_.Room(rho_.size());
  for (const Entry& entry : rho_) {
    sum_.Add(matrix_.rows[entry.index], entry.value);
    effort_ += 12 + matrix_.rows[entry.index].size();
    *next = {n_ + entry.index, entry.value};
    next += IsBasic(n_ + entry.index) ? 0 : 1;
  }
  alpha_.EndAt(next);
  sum_.MoveTo(alpha_, 0, [position = state_.position.data()](int j) { return position[j] != Position::kBasic; });
  effort_ += 4 * alpha_.size();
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
