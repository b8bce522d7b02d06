#include "solver/engines/spin_lagrangian.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/runtime/run.h"

namespace minlp {
namespace {

/// With this share of all pairs in use, all are listed, and no clique asks for a new list.
constexpr double kShareForAllPairs = 0.5;
/// A row with this share of the listed pairs is kept dense.
constexpr double kShareForDenseRow = 0.15;
constexpr double kNoiseOfFloats = 1e-6;
/// For each unit of the rows' penalty and each root of a spin. The spheres of binaries bend every step across the
/// equations, so a stiff penalty would leave their vectors far from their best, and the proof would lose much.
constexpr double kEquationPenalty = 40, kEquationPenaltyOfBinaries = 4;
/// The second one holds above this share of binaries.
constexpr double kLargeShareOfBinaries = 0.6;
/// A multiplier that is on its way to 0 is there once it is this small.
constexpr float kLeastMultiplier = 1e-3F;
constexpr double kWorkForPair = 1e-4, kWorkForEntry = 0.002, kWorkForCliqueEntry = 0.001, kWorkForDenseEntry = 1e-4,
                 kWorkForSpin = 2e-3;

}  // namespace

SpinLagrangian::SpinLagrangian(const SpinModel& model, std::span<const Clique> cliques)
    : model_(model), spins_(model.size()), places_(static_cast<std::size_t>(spins_) * spins_, -1) {
  ListPairs(cliques);
  double sizes = 0;
  for (const SpinProduct& cost : model.costs) sizes += std::abs(cost.weight);
  unit_ = std::isnormal(sizes) ? sizes / static_cast<double>(model.costs.size()) : 1;
  costs_.assign(pairs_.partners.size(), 0);
  products_ = costs_;
  for (const auto& [a, b, weight] : model.costs) costs_[PlaceOf(a, b)] += static_cast<float>(weight / unit_);
  noise_ = kNoiseOfFloats * static_cast<double>(model.costs.size());
  for (int r = 0; r < model.rows.size(); ++r) AddRow(r);
  const std::size_t count = model.equations.size();
  equations_.assign(count * spins_, 0);
  transposed_ = equations_;
  for (std::size_t e = 0; e < count; ++e) {
    for (const auto& [spin, weight] : model.equations[e].terms)
      equations_[e * spins_ + spin] = transposed_[spin * count + e] = static_cast<float>(weight);
  }
}

void SpinLagrangian::ListPairs(std::span<const Clique> cliques) {
  double count = 0;
  const auto mark = [&](int a, int b, double /*weight*/) { count -= std::exchange(PlaceOf(a, b), 0); };
  for (const auto& [a, b, weight] : model_.costs) mark(a, b, weight);
  for (const SpinRow& row : model_.rows) {
    for (const auto& [a, b, weight] : row.products) mark(a, b, weight);
  }
  for (const Clique& clique : cliques) clique.ForEachProduct(mark);
  has_all_pairs_ = 2 * count >= kShareForAllPairs * spins_ * spins_;
  std::vector<int>& partners = pairs_.partners;
  pairs_.starts = {0};
  for (int b = 0; b < spins_; ++b) {
    for (int a = 0; a <= b; ++a) {
      if (PlaceOf(a, b) < 0 && (!has_all_pairs_ || a == b)) continue;
      PlaceOf(a, b) = static_cast<int>(partners.size());
      partners.push_back(a);
    }
    // Any partners do for the padding. Distinct ones don't wait for each other's stores.
    while (partners.size() % kLanes != 0) partners.push_back(static_cast<int>(partners.size() % kLanes % spins_));
    pairs_.starts.push_back(static_cast<int>(partners.size()));
  }
  Run::Work() += 1e-3 * spins_ * spins_;
}

void SpinLagrangian::AddRow(int r) {
  const SpinRow& row = model_.rows[r];
  double squares = 0;
  for (const SpinProduct& product : row.products) squares += product.weight * product.weight;
  if (!std::isnormal(squares)) return;
  Source& source = sources_.emplace_back(Source{r, std::sqrt(squares)});
  if (static_cast<double>(row.products.size()) > kShareForDenseRow * static_cast<double>(costs_.size()))
    source.dense.assign(costs_.size(), 0);
  for (const auto& [a, b, weight] : row.products) {
    const Entry entry{PlaceOf(a, b), static_cast<float>(weight / source.length)};
    if (source.dense.empty()) entries_.push_back(entry);
    if (!source.dense.empty()) source.dense[entry.pair] += entry.weight;
  }
  rows_.push_back({static_cast<int>(entries_.size()), static_cast<float>(row.rhs.value / source.length),
                   row.is_equality ? -INFINITY : 0});
  Run::Work() += 0.006 * static_cast<double>(row.products.size());
}

bool SpinLagrangian::HasPairsOf(std::span<const Clique> cliques) const { return has_all_pairs_ || cliques.empty(); }

void SpinLagrangian::Load(const SpinIterate& iterate, double penalty) {
  rank_ = iterate.rank;
  penalty_ = static_cast<float>(penalty);
  const bool is_binary = static_cast<double>(std::ranges::count(model_.is_binary, 1)) > kLargeShareOfBinaries * spins_;
  equation_penalty_ =
      static_cast<float>((is_binary ? kEquationPenaltyOfBinaries : kEquationPenalty) * penalty * std::sqrt(spins_));
  double dense_entries = 0;
  for (std::size_t r = 0; r < sources_.size(); ++r) {
    rows_[r].multiplier = static_cast<float>(iterate.multipliers[sources_[r].row] * sources_[r].length / unit_);
    dense_entries += static_cast<double>(sources_[r].dense.size());
  }
  groups_ = {};
  const auto half = static_cast<int>(costs_.size());
  double clique_entries = 0;
  for (const Clique& clique : iterate.cliques) {
    CliqueGroup& group = groups_[clique.size / 2 - 1];
    clique.ForEachProduct(
        [&](int a, int b, int weight) { group.places.push_back(PlaceOf(a, b) + (weight < 0 ? half : 0)); });
    group.multipliers.push_back(static_cast<float>(clique.multiplier / unit_));
    group.next.push_back(0);
    group.pairs = clique.size * (clique.size - 1) / 2;
    clique_entries += group.pairs;
  }
  pulling_.resize(iterate.cliques.size());
  pulls_.assign(model_.equations.size() * rank_, 0);
  if (!iterate.forces.empty()) AddCombinations(equations_, iterate.forces, rank_, pulls_);
  for (float& pull : pulls_) pull = static_cast<float>(pull / unit_);
  work_ = rank_ * (kWorkForPair * static_cast<double>(costs_.size() + equations_.size()) + kWorkForSpin * spins_) +
          kWorkForCliqueEntry * clique_entries + kWorkForEntry * static_cast<double>(entries_.size() + rows_.size()) +
          kWorkForDenseEntry * dense_entries;
  Run::Work() += 2 * work_;
}

void SpinLagrangian::Save(SpinIterate& iterate) const {
  std::ranges::fill(iterate.multipliers, 0);
  for (std::size_t r = 0; r < sources_.size(); ++r)
    iterate.multipliers[sources_[r].row] = rows_[r].multiplier * unit_ / sources_[r].length;
  std::array<std::size_t, Clique::kLargest / 2> counts{};
  for (Clique& clique : iterate.cliques) {
    const int group = clique.size / 2 - 1;
    clique.multiplier = static_cast<float>(groups_[group].multipliers[counts[group]++] * unit_);
  }
  iterate.forces.assign(pulls_.empty() ? 0 : iterate.vectors.size(), 0);
  AddCombinations(transposed_, pulls_, rank_, iterate.forces);
  for (float& force : iterate.forces) force = static_cast<float>(force * unit_);
}

double SpinLagrangian::AddRows() {
  double value = 0;
  const float* products = products_.data();
  float* weights = weights_.data();
  const Entry* begin = entries_.data();
  for (std::size_t r = 0; r < rows_.size(); ++r) {
    Row& row = rows_[r];
    const Entry* end = entries_.data() + row.end;
    const Floats* dense = begin == end ? &sources_[r].dense : nullptr;
    float excess = (dense != nullptr ? DotOfFloats(*dense, products_) : 0) - row.rhs;
    for (const Entry* entry = begin; entry != end; ++entry) excess += entry->weight * products[entry->pair];
    const float next = row.next = std::max(row.least, row.multiplier + penalty_ * excess);
    value += (next - row.multiplier) * (next + row.multiplier) / penalty_;
    for (; begin != end; ++begin) weights[begin->pair] += next * begin->weight;
    if (dense != nullptr && next != 0) AddFloats(weights_, next, *dense);
  }
  return 0.5 * value;
}

template <int kSize>
double SpinLagrangian::AddCliques(CliqueGroup& group) {
  constexpr int kPairs = kSize * (kSize - 1) / 2;
  const float penalty = penalty_ / kPairs, rhs = (kSize - 1) * 0.5F;
  const float *products = signed_products_.data(), *multipliers = group.multipliers.data();
  float *weights = signed_weights_.data(), *nexts = group.next.data(), value = 0;
  const int *places = group.places.data(), count = static_cast<int>(group.next.size());
  int* pulling = pulling_.data();
  for (int c = 0; c < count; ++c) {
    float excess = -rhs;
#pragma GCC unroll 32
    for (int k = 0; k < kPairs; ++k) excess += products[places[c * kPairs + k]];
    const float unclipped = multipliers[c] + penalty * excess,
                next = nexts[c] = 0.5F * (unclipped + std::abs(unclipped));
    value += (next - multipliers[c]) * (next + multipliers[c]);
    // Without a branch, which could not be foreseen.
    *pulling = c;
    pulling += next > 0 ? 1 : 0;
  }
  for (const int c : std::span(pulling_.data(), pulling)) {
    const float next = nexts[c];
#pragma GCC unroll 32
    for (int k = 0; k < kPairs; ++k) weights[places[c * kPairs + k]] += next;
  }
  return 0.5 * value / penalty;
}

double SpinLagrangian::AddAllCliques() {
  MirrorFloats(products_, signed_products_);
  signed_weights_.assign(signed_products_.size(), 0);
  const double value = AddCliques<3>(groups_[0]) + AddCliques<5>(groups_[1]) + AddCliques<7>(groups_[2]);
  AddDifferenceOfHalves(signed_weights_, weights_);
  return value;
}

double SpinLagrangian::AddEquations(const Floats& vectors, Floats& gradient) {
  residuals_.assign(pulls_.size(), 0);
  AddCombinations(equations_, vectors, rank_, residuals_);
  CombineFloats(pulls_, equation_penalty_, residuals_, next_pulls_);
  AddCombinations(transposed_, next_pulls_, rank_, gradient);
  return 0.5 * (DotOfFloats(pulls_, residuals_) + DotOfFloats(next_pulls_, residuals_));
}

double SpinLagrangian::Evaluate(const Floats& vectors, Floats& gradient) {
  MultiplyPairs(vectors, rank_, pairs_, products_);
  weights_ = costs_;
  double value = DotOfFloats(costs_, products_) + AddRows();
  if (!pulling_.empty()) value += AddAllCliques();
  DifferentiatePairs(vectors, rank_, pairs_, weights_, gradient);
  if (!pulls_.empty()) value += AddEquations(vectors, gradient);
  ProjectOnSpheres(vectors, model_.is_binary, gradient);
  Run::Work() += work_;
  return value;
}

double SpinLagrangian::UpdateMultipliers(float share) {
  const auto update = [share](float& multiplier, float next) {
    const float step = next - multiplier;
    multiplier = next == 0 && std::abs(multiplier) < kLeastMultiplier ? 0 : multiplier + share * step;
    return step * step;
  };
  double squares = 0;
  for (Row& row : rows_) squares += update(row.multiplier, row.next);
  for (CliqueGroup& group : groups_) {
    float sum = 0;
    for (std::size_t c = 0; c < group.next.size(); ++c) sum += update(group.multipliers[c], group.next[c]);
    squares += static_cast<double>(sum) * group.pairs;
  }
  AddFloats(pulls_, share * equation_penalty_, residuals_);
  return unit_ * (squares / penalty_ + equation_penalty_ * DotOfFloats(residuals_, residuals_));
}

double SpinLagrangian::UsualMultiplier() const {
  double sum = 0, squares = 0;
  const auto add = [&](double size) {
    sum += size;
    squares += size * size;
  };
  for (const Row& row : rows_) add(std::abs(row.multiplier));
  for (const CliqueGroup& group : groups_) {
    for (const float multiplier : group.multipliers) add(std::sqrt(group.pairs) * multiplier);
  }
  return sum > 0 ? squares / sum : 0;
}

void SpinLagrangian::GuessCurvature() {
  std::vector<float> of_pairs(costs_.size()), stiffness(spins_, penalty_);
  for (std::size_t e = 0; e < costs_.size(); ++e) of_pairs[e] = std::abs(weights_[e]);
  for (std::size_t r = 0, k = 0; r < rows_.size(); ++r) {
    const float penalty = rows_[r].next == 0 ? 0 : penalty_;
    for (; k < rows_[r].end; ++k) of_pairs[entries_[k].pair] += penalty * entries_[k].weight * entries_[k].weight;
  }
  for (const CliqueGroup& group : groups_) {
    for (std::size_t c = 0; c < group.next.size(); ++c) {
      if (group.next[c] == 0) continue;
      for (const std::size_t place : std::span(group.places).subspan(c * group.pairs, group.pairs))
        of_pairs[place < costs_.size() ? place : place - costs_.size()] += penalty_ / static_cast<float>(group.pairs);
    }
  }
  for (int b = 0; b < spins_; ++b) {
    for (int e = pairs_.starts[b]; e < pairs_.starts[b + 1]; ++e) {
      stiffness[b] += of_pairs[e];
      stiffness[pairs_.partners[e]] += of_pairs[e];
    }
  }
  softness_.clear();
  for (const float own : stiffness) softness_.push_back(1 / own);
  if (equations_.empty()) return;
  // Woodbury's formula. Spin 0 is held, since its step would leave its sphere.
  softness_[0] = 0;
  const auto count = static_cast<Eigen::Index>(model_.equations.size());
  const Eigen::MatrixXd columns = Eigen::Map<const Eigen::MatrixXf>(equations_.data(), spins_, count).cast<double>();
  Eigen::MatrixXd soft = columns;
  for (int a = 0; a < spins_; ++a) soft.row(a) *= softness_[a];
  Eigen::MatrixXd inner = columns.transpose().lazyProduct(soft);
  inner.diagonal().array() += 1 / equation_penalty_;
  const Eigen::MatrixXd correction = -inner.llt().solve(soft.transpose());
  corrections_.assign(correction.data(), correction.data() + correction.size());
  Run::Work() += 1e-3 * static_cast<double>(count * count * spins_);
}

void SpinLagrangian::Soften(Floats& gradient, float factor) {
  ScaleVectors(gradient, factor, softness_);
  if (corrections_.empty()) return;
  Floats across(pulls_.size(), 0);
  AddCombinations(equations_, gradient, rank_, across);
  AddCombinations(corrections_, across, rank_, gradient);
}

}  // namespace minlp
