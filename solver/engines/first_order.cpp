#include "solver/engines/first_order.h"

#include <numeric>

namespace minlp {
namespace {

constexpr int kStepsBetweenChecks = 40, kEquilibrations = 6;
/// The scaled matrix has a norm of at most 1.
constexpr double kStepSize = 0.998;
/// A restart is due when the steps have shrunk to the first share, or to the second and then grown, or when the last
/// one lies back the third share of all steps.
constexpr double kSufficientDecay = 0.2, kNecessaryDecay = 0.8, kLongestRun = 0.36;
constexpr double kFeasibility = 1e-7;
/// A reduced cost of the wrong sign proves nothing against a missing bound, so the costs lean away by this share of the
/// gap.
constexpr double kLean = 0.25;
/// Each half of a polish may take this share of the steps so far, and the next waits until those have grown by the
/// other.
constexpr double kShareOfPolish = 0.25, kGrowthBetweenPolishes = 1.5;

constexpr double kUsualSteps = 5000;

double WorkOfStep(std::size_t entries, std::size_t lines) {
  return 0.002 * static_cast<double>(entries) + 0.006 * static_cast<double>(lines);
}

double Distance(std::span<const double> a, std::span<const double> b) {
  const auto squared = [](double p, double q) { return (p - q) * (p - q); };
  return std::sqrt(std::inner_product(a.begin(), a.end(), b.begin(), 0.0, std::plus(), squared));
}

}  // namespace

FirstOrder::FirstOrder(const DualBound::Program& program, std::span<const double> duals, double gap)
    : row_scales_(program.rows.size(), 1),
      column_scales_(program.box.size(), 1),
      box_(program.box.begin(), program.box.end()),
      constant_(program.constant),
      gap_(gap),
      reflected_(box_.size()) {
  for (const SharedRow& row : program.rows) {
    for (const auto& [j, coefficient] : row->terms) {
      rows_.index.push_back(j);
      rows_.value.push_back(coefficient);
    }
    rows_.start.push_back(static_cast<int>(rows_.index.size()));
    limits_.push_back(row->range);
    tolerances_.push_back(kFeasibility * std::max(1.0, std::abs(row->range.Clamp(0))));
  }
  Scale();
  Transpose();
  double cost_squares = 0, limit_squares = 0;
  for (std::size_t j = 0; j < box_.size(); ++j) {
    const double scale = column_scales_[j];
    costs_.push_back(program.costs[j] * scale);
    box_[j] = {box_[j].lo / scale, box_[j].hi / scale};
    next_.x.push_back(box_[j].Clamp(program.x[j] / scale));
    cost_squares += costs_[j] * costs_[j];
  }
  const double usual_cost = std::sqrt(cost_squares / static_cast<double>(box_.size()));
  for (std::size_t j = 0; j < box_.size(); ++j) {
    const int open_end = (box_[j].hi == kInfinity ? 1 : 0) - (box_[j].lo == -kInfinity ? 1 : 0);
    const double size = costs_[j] != 0 ? std::abs(costs_[j]) : 0.1 * usual_cost;
    leans_.push_back(size * (open_end != 0 ? kLean * gap : kOwnRounding));
    costs_[j] -= open_end * leans_[j];
  }
  for (std::size_t i = 0; i < limits_.size(); ++i) {
    const double scale = row_scales_[i];
    limits_[i] = {limits_[i].lo * scale, limits_[i].hi * scale};
    tolerances_[i] *= scale;
    next_.y.push_back(duals[i] / scale);
    limit_squares += limits_[i].Clamp(0) * limits_[i].Clamp(0);
  }
  if (cost_squares > 0 && limit_squares > 0) weight_ = std::sqrt(cost_squares / limit_squares);
  current_ = anchor_ = next_;
}

double FirstOrder::UsualWork(std::span<const SharedRow> rows, std::size_t columns) {
  std::size_t entries = 0;
  for (const SharedRow& row : rows) entries += row->terms.size();
  return kUsualSteps * WorkOfStep(entries, rows.size() + columns);
}

// By the largest entries (Ruiz), and at last by their sums (Pock and Chambolle), which bounds the norm.
void FirstOrder::Scale() {
  for (int pass = 0; pass <= kEquilibrations; ++pass) {
    std::vector<double> of_row(row_scales_.size(), 0), of_column(column_scales_.size(), 0);
    const auto for_entries = [&](auto visit) {
      for (std::size_t i = 0; i < of_row.size(); ++i) {
        for (int k = rows_.start[i]; k < rows_.start[i + 1]; ++k)
          visit(rows_.value[k], of_row[i], of_column[rows_.index[k]]);
      }
    };
    for_entries([pass](double value, double& row, double& column) {
      for (double* size : {&row, &column})
        *size = pass < kEquilibrations ? std::max(*size, std::abs(value)) : *size + std::abs(value);
    });
    const auto invert = [](std::vector<double>& sizes, std::vector<double>& scales) {
      for (std::size_t k = 0; k < sizes.size(); ++k) scales[k] *= sizes[k] = sizes[k] > 0 ? 1 / std::sqrt(sizes[k]) : 1;
    };
    invert(of_row, row_scales_);
    invert(of_column, column_scales_);
    for_entries([](double& value, double row, double column) { value *= row * column; });
  }
}

void FirstOrder::Transpose() {
  columns_ = {std::vector<int>(box_.size() + 2, 0), rows_.index, rows_.value};
  for (const int j : rows_.index) ++columns_.start[j + 2];
  std::partial_sum(columns_.start.begin(), columns_.start.end(), columns_.start.begin());
  for (int i = 0; i < limits_.size(); ++i) {
    for (int k = rows_.start[i]; k < rows_.start[i + 1]; ++k) {
      const int place = columns_.start[rows_.index[k] + 1]++;
      columns_.index[place] = i;
      columns_.value[place] = rows_.value[k];
    }
  }
}

double FirstOrder::Step() {
  const double primal_step = kStepSize / weight_, dual_step = kStepSize * weight_, pull = 1.0 / (++steps_ + 1);
  double primal_squares = 0, dual_squares = 0;
  for (std::size_t j = 0; j < box_.size(); ++j) {
    const double x = current_.x[j], next = box_[j].Clamp(x - primal_step * (costs_[j] - columns_.Dot(j, current_.y)));
    next_.x[j] = next;
    reflected_[j] = 2 * next - x;
    current_.x[j] = reflected_[j] + pull * (anchor_.x[j] - reflected_[j]);
    primal_squares += (next - x) * (next - x);
  }
  for (std::size_t i = 0; i < limits_.size(); ++i) {
    const double y = current_.y[i], shifted = rows_.Dot(i, reflected_) - y / dual_step;
    const double next = next_.y[i] = dual_step * (limits_[i].Clamp(shifted) - shifted), reflected = 2 * next - y;
    current_.y[i] = reflected + pull * (anchor_.y[i] - reflected);
    dual_squares += (next - y) * (next - y);
  }
  ++all_steps_;
  return std::sqrt(weight_ * primal_squares + dual_squares / weight_);
}

void FirstOrder::Restart() {
  const double ratio = Distance(next_.y, anchor_.y) / Distance(next_.x, anchor_.x);
  if (std::isnormal(ratio)) weight_ = std::sqrt(weight_ * ratio);
  current_ = anchor_ = next_;
  steps_ = 0;
}

bool FirstOrder::MeetsRows() const {
  for (std::size_t i = 0; i < limits_.size(); ++i) {
    const double activity = rows_.Dot(i, next_.x);
    if (!(std::abs(limits_[i].Clamp(activity) - activity) <= tolerances_[i])) return false;
  }
  return true;
}

bool FirstOrder::MeetsColumns() const {
  for (std::size_t j = 0; j < box_.size(); ++j) {
    const double d = costs_[j] - columns_.Dot(j, next_.y);
    if (std::isinf(d > 0 ? box_[j].lo : box_[j].hi) && !(std::abs(d) <= leans_[j])) return false;
  }
  return true;
}

bool FirstOrder::ClosesGap() const {
  double objective = constant_, bound = constant_;
  for (std::size_t i = 0; i < limits_.size(); ++i)
    bound += TimesEnd(next_.y[i], next_.y[i] > 0 ? limits_[i].lo : limits_[i].hi);
  for (std::size_t j = 0; j < box_.size(); ++j) {
    const double d = costs_[j] - columns_.Dot(j, next_.y), end = d > 0 ? box_[j].lo : box_[j].hi;
    objective += costs_[j] * next_.x[j];
    bound += d * (std::isinf(end) ? next_.x[j] : end);
  }
  return std::abs(objective - bound) <= (1 - 2 * kLean) * gap_ * std::abs(objective);
}

// Meeting the rows alone, or the columns alone, takes far fewer steps than both and the gap, and moves the objective
// little (feasibility polishing; Applegate et al., 2025).
bool FirstOrder::Polish(Run& run) {
  const auto converges = [&](FirstOrder& part, bool (FirstOrder::*is_done)() const) {
    part.current_ = part.anchor_ = part.next_;
    part.steps_ = part.all_steps_ = 0;
    while (!(part.*is_done)()) {
      if (part.all_steps_ > kShareOfPolish * all_steps_ || run.ShouldStop()) return false;
      part.TakeSteps();
    }
    return true;
  };
  Point polished = next_;
  if (!MeetsRows()) {
    FirstOrder primal = *this;
    std::ranges::fill(primal.costs_, 0);
    std::ranges::fill(primal.next_.y, 0);
    if (!converges(primal, &FirstOrder::MeetsRows)) return false;
    polished.x = std::move(primal.next_.x);
  }
  if (!MeetsColumns()) {
    FirstOrder dual = *this;
    for (Box* ranges : {&dual.limits_, &dual.box_}) {
      for (Interval& range : *ranges)
        range = {std::isinf(range.lo) ? range.lo : 0, std::isinf(range.hi) ? range.hi : 0};
    }
    std::ranges::fill(dual.next_.x, 0);
    if (!converges(dual, &FirstOrder::MeetsColumns)) return false;
    polished.y = std::move(dual.next_.y);
  }
  std::swap(next_, polished);
  if (ClosesGap()) return true;
  next_ = std::move(polished);
  return false;
}

void FirstOrder::TakeSteps() {
  double length = 0;
  for (int step = 0; step < kStepsBetweenChecks; ++step) {
    length = Step();
    if (steps_ == 1) first_length_ = last_length_ = length;
  }
  Run::Work() += kStepsBetweenChecks * WorkOfStep(rows_.index.size(), box_.size() + limits_.size());
  const bool has_stalled = length <= kNecessaryDecay * first_length_ && length > last_length_;
  last_length_ = length;
  if (length <= kSufficientDecay * first_length_ || has_stalled || steps_ >= kLongestRun * all_steps_) Restart();
}

bool FirstOrder::Advance(Run& run) {
  TakeSteps();
  if (all_steps_ < next_polish_ || !ClosesGap()) return false;
  next_polish_ = static_cast<int>(kGrowthBetweenPolishes * all_steps_);
  return Polish(run);
}

void FirstOrder::Export(std::span<double> x, std::span<double> duals) const {
  std::ranges::transform(next_.x, column_scales_, x.begin(), std::multiplies());
  std::ranges::transform(next_.y, row_scales_, duals.begin(), std::multiplies());
}

}  // namespace minlp
