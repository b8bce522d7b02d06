#include "solver/bounds/spin/penalties.h"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>

#include "solver/runtime/run.h"

namespace minlp {
namespace {

/// The result is dense, so the costs must have this share of all pairs already, and keep at most the other of their
/// size.
constexpr double kLeastDensity = 0.25, kLargestShareLeft = 0.5;
/// Each projection moves some cost onto the diagonal, where it is a constant, and the next one gains from that.
constexpr int kProjections = 10;
constexpr double kWorkForProduct = 3e-4;

/// The Y for which C + E' Y + Y' E is about the smallest off its diagonal, or nothing if that gains too little.
Eigen::MatrixXd FactorsOf(const SpinModel& model) {
  Eigen::MatrixXd costs = Eigen::MatrixXd::Zero(model.size(), model.size());
  for (const auto& [a, b, weight] : model.costs) costs(b, a) = costs(a, b) += weight / 2;
  Eigen::MatrixXd equations = Eigen::MatrixXd::Zero(std::ssize(model.equations), model.size()), factors = equations;
  for (Eigen::Index e = 0; e < equations.rows(); ++e) {
    for (const auto& [spin, weight] : model.equations[e].terms) equations(e, spin) += weight;
  }
  Eigen::MatrixXd slopes = equations;
  slopes.col(0).setZero();
  const Eigen::MatrixXd inner = slopes * slopes.transpose(), inverse = inner.colPivHouseholderQr().solve(slopes);
  const auto take = [&](const Eigen::MatrixXd& step) {
    const Eigen::MatrixXd added = equations.transpose() * step;
    costs += added + added.transpose();
    costs.diagonal().setZero();
    factors += step;
  };
  const double size = costs.norm();
  for (int k = 0; k < kProjections; ++k) {
    const Eigen::MatrixXd across = inverse * costs;
    Eigen::MatrixXd step = 0.5 * (across * inverse.transpose()) * slopes - across;
    step.col(0).setZero();
    take(step);
    step.setZero();
    step.col(0) = -inverse * costs.col(0);
    take(step);
    Run::Work() += kWorkForProduct * static_cast<double>(costs.size() * equations.rows());
    if (!(costs.norm() <= kLargestShareLeft * size)) return {};
  }
  return factors;
}

}  // namespace

void RemovePenalties(SpinModel& model) {
  const int spins = model.size();
  if (model.equations.empty() || std::ranges::count(model.is_binary, 0) > 0 ||
      2 * static_cast<double>(model.costs.size()) < kLeastDensity * spins * spins)
    return;
  const Eigen::MatrixXd factors = FactorsOf(model);
  if (factors.size() == 0) return;
  std::vector<Rounded> costs(static_cast<std::size_t>(spins) * spins);
  const auto cost_of = [&](int a, int b) -> Rounded& {
    return a == b ? model.constant : costs[static_cast<std::size_t>(std::max(a, b)) * spins + std::min(a, b)];
  };
  for (const auto& [a, b, weight] : model.costs) cost_of(a, b) += Exact(weight);
  for (Eigen::Index e = 0; e < factors.rows(); ++e) {
    for (int b = 0; b < spins; ++b) {
      const double factor = 2 * factors(e, b);
      for (const auto& [a, weight] : model.equations[e].terms) cost_of(a, b) += Exact(factor) * Exact(weight);
      model.constant += ErrorRadius(std::abs(factor) * model.equations[e].error);
    }
  }
  model.costs.clear();
  for (int b = 0; b < spins; ++b) {
    for (int a = 0; a < b; ++a) {
      if (cost_of(a, b).value != 0) model.costs.push_back({a, b, cost_of(a, b).value});
      model.constant += ErrorRadius(cost_of(a, b).error);
    }
  }
}

}  // namespace minlp
