// The linear algebra of one pivot, which the dual and the primal method share.
#include "solver/engines/simplex/simplex.h"

namespace minlp::simplex {
namespace {

/// Lists the entries that are not noise, and zeroes the others.
void ListNonzeros(std::vector<double>& values, std::vector<int>& nonzeros) {
  nonzeros.resize(values.size());
  int count = 0;
  for (int i = 0; i < values.size(); ++i) {
    const bool kept = std::abs(values[i]) > 1e-13;
    nonzeros[count] = i;
    count += kept ? 1 : 0;
    values[i] = kept ? values[i] : 0;
  }
  nonzeros.resize(count);
}

}  // namespace

void Simplex::AddColumnTo(int variable, double factor, double* v) const {
  if (variable >= n_) {
    v[variable - n_] += factor;
    return;
  }
  for (const Entry& entry : matrix_.columns[variable]) v[entry.index] += factor * entry.value;
}

void Simplex::ComputePivotRow(int row) {
  std::ranges::fill(rho_, 0);
  factor_.BtranUnit(row, rho_.data());
  ListNonzeros(rho_, rho_nonzeros_);
  double* alpha = alpha_.data();
  std::fill_n(alpha, n_, 0);
  alpha_nonzeros_.resize(n_ + rho_nonzeros_.size() + 1);
  int* listed = alpha_nonzeros_.data();
  const Position* position = state_.position.data();
  for (const int i : rho_nonzeros_) {
    const double y = rho_[i];
    for (const Entry& entry : matrix_.rows[i]) alpha[entry.index] += y * entry.value;
    alpha[n_ + i] = y;
    *listed = n_ + i;
    listed += position[n_ + i] != Position::kBasic ? 1 : 0;
  }
  for (int j = 0; j < n_; ++j) {
    *listed = j;
    listed += static_cast<int>(std::abs(alpha[j]) > 1e-13) & static_cast<int>(position[j] != Position::kBasic);
  }
  alpha_nonzeros_.resize(listed - alpha_nonzeros_.data());
}

bool Simplex::TableauWeights(int column, std::span<double> weights) {
  if (!scaled_ || (!state_.factored && !Refactor()) || !IsBasic(column)) return false;
  std::ranges::fill(weights, 0);
  factor_.BtranUnit(static_cast<int>(std::ranges::find(state_.basic, column) - state_.basic.begin()), weights.data());
  for (int i = 0; i < Rows(); ++i) weights[i] *= scale_[column] / scale_[n_ + i];
  Run::Work() += 0.005 * (Rows() + factor_.Size());
  return true;
}

void Simplex::ComputePivotColumn(int variable) {
  std::ranges::fill(column_, 0);
  AddColumnTo(variable, 1, column_.data());
  factor_.Ftran(column_.data(), true);
  ListNonzeros(column_, column_nonzeros_);
}

bool Simplex::PivotsAgree(int row, int entering) const {
  // A fresh factorisation is as good as it gets, so only a gross error counts against it.
  const double tolerance = factor_.Updates() == 0 ? 1e-2 : 1e-7;
  return std::abs(column_[row] - alpha_[entering]) < tolerance * std::abs(column_[row]);
}

void Simplex::Exchange(int row, int entering, double step, Position leaves_at) {
  std::vector<double>& d = state_.reduced_cost;
  const int leaving = state_.basic[row];
  objective_ += d[entering] * step;
  for (const int i : column_nonzeros_) basic_value_[i] -= step * column_[i];
  const double dual_step = d[entering] / alpha_[entering];
  if (dual_step != 0) {
    for (const int j : alpha_nonzeros_) d[j] -= dual_step * alpha_[j];
  }
  d[entering] = 0;
  d[leaving] = -dual_step;

  basic_value_[row] = value_[entering] + step;
  basic_lower_[row] = lower_[entering];
  basic_upper_[row] = upper_[entering];
  state_.basic[row] = entering;
  state_.position[entering] = Position::kBasic;
  move_[entering] = 0;
  Place(leaving, leaves_at);
  factor_.Update(row, column_[row]);
  ++iterations_;
}

}  // namespace minlp::simplex
