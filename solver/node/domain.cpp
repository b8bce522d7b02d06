#include "solver/node/domain.h"

#include "solver/proof/propagation.h"

namespace minlp {
namespace {

/// The share of a continuous range that a propagated bound must gain.
constexpr double kLeastGain = 0.05;
constexpr int kMostLearned = 400;
constexpr std::size_t kLongRow = 1000;
constexpr double kWorkForEntry = 0.004;
/// Of the thread's work. Past it, such rows are passed over.
constexpr double kShareOfLongRows = 0.2, kShareOfLearnedRows = 0.03;

}  // namespace

Domain::Domain(const Formulation& formulation)
    : formulation_(&formulation),
      box_(formulation.box),
      objective_{formulation.objective, {-kInfinity, -formulation.objective_constant}},
      objective_row_(static_cast<int>(formulation.rows.size())),
      first_term_(objective_row_ + 1),
      first_set_(first_term_ + static_cast<int>(formulation.terms.size())),
      first_learned_(first_set_ + static_cast<int>(formulation.problem->sets.size())),
      on_lower_(box_.size()),
      on_upper_(box_.size()),
      queued_(first_learned_, 0),
      seen_(box_.size(), 0) {
  objective_.terms.push_back({formulation.objective_column, -1});
  for (int i = 0; i < objective_row_; ++i) Watch(i, formulation.rows[i]);
  Watch(objective_row_, objective_);
  const auto watch_both = [this](int constraint, int column) {
    on_lower_[column].push_back(constraint);
    on_upper_[column].push_back(constraint);
  };
  for (int k = first_term_; k < first_set_; ++k) {
    const Term& term = formulation.terms[k - first_term_];
    watch_both(k, term.result);
    for (const Affine& argument : term.arguments) watch_both(k, argument.column);
  }
  for (int k = first_set_; k < first_learned_; ++k) {
    for (const int column : formulation.problem->sets[k - first_set_].columns) watch_both(k, column);
  }
}

void Domain::Watch(int constraint, const LinearRow& row) {
  for (const LinearTerm& term : row.terms) {
    const Sides sides = Sides{row.range.hi<kInfinity, row.range.lo> - kInfinity}.Times(term.coefficient);
    if (sides.under) on_lower_[term.variable].push_back(constraint);
    if (sides.over) on_upper_[term.variable].push_back(constraint);
  }
}

void Domain::Set(int column, Interval bounds) {
  const Interval old = box_[column];
  assert(bounds.lo <= bounds.hi && old.Contains(bounds));
  trail_.push_back({column, old});
  box_[column] = bounds;
  if (bounds.lo > old.lo) {
    for (const int constraint : on_lower_[column]) Wake(constraint);
  }
  if (bounds.hi < old.hi) {
    for (const int constraint : on_upper_[column]) Wake(constraint);
  }
}

bool Domain::Restrict(int column, Interval bounds) {
  const Interval narrow = Meet(box_[column], IsInteger(column) ? RoundInward(bounds) : bounds);
  if (narrow.IsEmpty()) return false;
  if (narrow != box_[column]) Set(column, narrow);
  return true;
}

bool Domain::Tighten(int column, Interval bounds) {
  if (column == formulation_->objective_column) return true;
  const bool integer = IsInteger(column);
  const Interval old = box_[column], narrow = Meet(old, integer ? RoundInward(bounds) : bounds);
  if (narrow.IsEmpty()) return false;
  if (narrow == old) return true;
  if ((integer && old.Width() < 1000) || IsWorthwhile(old, narrow, kLeastGain)) Set(column, narrow);
  return true;
}

bool Domain::Replay(const BoundChange& change) {
  const Interval narrow = Meet(box_[change.column], change.bounds);
  if (narrow.IsEmpty()) return false;
  trail_.push_back({change.column, std::exchange(box_[change.column], narrow)});
  return true;
}

void Domain::Undo(int mark) {
  for (; Mark() > mark; trail_.pop_back()) box_[trail_.back().column] = trail_.back().bounds;
  ClearQueue();
}

void Domain::MovedEndsSince(int mark, std::vector<BoundChange>& changes) {
  changes.clear();
  for (int k = mark; k < Mark(); ++k) {
    const int column = trail_[k].column;
    if (std::exchange(seen_[column], 1) != 0) continue;
    const Interval old = trail_[k].bounds, now = box_[column];
    changes.push_back({column, {now.lo > old.lo ? now.lo : -kInfinity, now.hi < old.hi ? now.hi : kInfinity}});
  }
  for (const BoundChange& change : changes) seen_[change.column] = 0;
}

void Domain::ChangesSince(int mark, std::vector<BoundChange>& changes) {
  MovedEndsSince(mark, changes);
  for (BoundChange& change : changes) change.bounds = box_[change.column];
}

bool Domain::Adopt(const Domain& other) {
  for (const Learned& learned : other.learned_) Learn(learned.row);
  for (int j = 0; j < box_.size(); ++j) {
    if (!Restrict(j, other[j])) return false;
  }
  return true;
}

void Domain::ClearQueue() {
  for (const int constraint : queue_) queued_[constraint] = 0;
  queue_.clear();
}

void Domain::WakeAll() {
  for (int constraint = 0; constraint < queued_.size(); ++constraint) Wake(constraint);
}

bool Domain::Propagate() {
  ++clock_;
  work_ = 0;
  // Rows can pass ever smaller gains around a cycle, so the visits are limited.
  const std::size_t most_visits = 100 + 4 * queued_.size();
  bool feasible = true;
  for (std::size_t next = 0; feasible && next < std::min(queue_.size(), most_visits); ++next) {
    const int constraint = queue_[next];
    feasible = Visit(constraint);
    queued_[constraint] = 0;
  }
  ClearQueue();
  Run::Work() += kWorkForEntry * static_cast<double>(work_);
  return feasible;
}

bool Domain::Visit(int constraint) {
  if (constraint < objective_row_) return VisitRow(formulation_->rows[constraint]);
  if (constraint == objective_row_) return VisitRow(objective_);
  if (constraint < first_set_) return VisitTerm(formulation_->terms[constraint - first_term_]);
  if (constraint < first_learned_) return VisitSet(formulation_->problem->sets[constraint - first_set_]);
  Learned& learned = learned_[constraint - first_learned_];
  if (!Affords(learned.row, kShareOfLearnedRows, spent_on_learned_)) return true;
  const int before = Mark();
  const bool feasible = VisitRow(learned.row);
  if (!feasible || Mark() > before) {
    learned.last_use = clock_;
    ++learned_yield_;
  }
  return feasible;
}

bool Domain::Affords(const LinearRow& row, double share, double& spent) const {
  if (spent > 2e4 + share * (Run::Work() - start_)) return false;
  spent += kWorkForEntry * static_cast<double>(row.terms.size());
  return true;
}

bool Domain::VisitRow(const LinearRow& row) {
  // Fixing the columns of a long row one by one would take quadratic time.
  if (row.terms.size() >= kLongRow && !Affords(row, kShareOfLongRows, spent_on_long_rows_)) return true;
  work_ += 4 + static_cast<std::int64_t>(row.terms.size());
  return PropagateRow(row.terms, row.range, box_,
                      [this](int column, Interval bounds) { return Tighten(column, bounds); });
}

bool Domain::VisitTerm(const Term& term) {
  work_ += 20;
  term.RangesOn(box_, ranges_);
  Interval result = box_[term.result];
  term.shape->Narrow(result, ranges_);
  if (result.IsEmpty() || !Tighten(term.result, result)) return false;
  for (std::size_t k = 0; k < ranges_.size(); ++k) {
    const Affine& argument = term.arguments[k];
    if (!Tighten(argument.column, argument.Solve(ranges_[k]))) return false;
  }
  return true;
}

bool Domain::VisitSet(const OrderedSet& set) {
  const int count = static_cast<int>(set.columns.size());
  int first = count, last = -1;
  for (int k = 0; k < count; ++k) {
    if (IsNearMiss(std::abs(box_[set.columns[k]].Clamp(0)), 0)) continue;
    first = std::min(first, k);
    last = k;
  }
  for (int k = 0; k < count && last >= 0; ++k) {
    if ((k <= last - set.type || k >= first + set.type) && !Restrict(set.columns[k], {0, 0})) return false;
  }
  return true;
}

void Domain::Learn(LinearRow row) {
  auto slot = static_cast<int>(learned_.size());
  if (slot < kMostLearned) {
    learned_.emplace_back();
    queued_.push_back(0);
  } else {
    slot = static_cast<int>(std::ranges::min_element(learned_, {}, &Learned::last_use) - learned_.begin());
    for (const LinearTerm& term : learned_[slot].row.terms) {
      std::erase(on_lower_[term.variable], first_learned_ + slot);
      std::erase(on_upper_[term.variable], first_learned_ + slot);
    }
  }
  learned_[slot] = {std::move(row), clock_};
  Watch(first_learned_ + slot, learned_[slot].row);
}

}  // namespace minlp
