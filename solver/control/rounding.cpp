#include "solver/control/rounding.h"

#include <map>
#include <queue>

namespace minlp::control {
namespace {

Shares FromModes(std::span<const int> modes, std::size_t count) {
  Shares rounded(modes.size(), std::vector<double>(count, 0));
  for (std::size_t k = 0; k < modes.size(); ++k) rounded[k][modes[k]] = 1;
  return rounded;
}

/// A best-first search over beginnings of the sequence of modes. The LP bound of this MILP is zero until nearly every
/// binary is fixed, whereas the error of a beginning bounds all its continuations (Sager, Jung and Kirches, 2011).
class SwitchSearch {
 public:
  SwitchSearch(const Shares& relaxed, int max_switches)
      : intervals_(static_cast<int>(relaxed.size())),
        modes_(static_cast<int>(relaxed[0].size())),
        max_switches_(max_switches),
        sums_(1, std::vector<double>(modes_, 0)) {
    for (const std::vector<double>& shares : relaxed) {
      sums_.push_back(sums_.back());
      for (int m = 0; m < modes_; ++m) sums_.back()[m] += shares[m];
    }
  }

  std::vector<int> Solve(Run& run) && {
    const std::size_t most_beginnings = 20'000'000 / (modes_ + 30);
    for (int m = 0; m < modes_; ++m) Extend({.uses = std::vector<int>(modes_, 0), .mode = m}, -1, m);
    while (!open_.empty() && -open_.top().first < best_error_ && all_.size() < most_beginnings && !run.ShouldStop()) {
      const int index = open_.top().second;
      open_.pop();
      const Beginning beginning = all_[index];
      // One with the same future and no larger error was here before, so only fewer switches make this one new.
      const auto [seen, is_new] = fewest_switches_.try_emplace({beginning.uses, beginning.mode}, beginning.switches);
      if (!is_new && seen->second <= beginning.switches) continue;
      seen->second = beginning.switches;
      for (int m = 0; m < modes_; ++m) Extend(beginning, index, m);
    }
    std::vector<int> sequence(intervals_, all_[best_].mode);
    for (int index = best_; index >= 0; index = all_[index].parent) sequence[all_[index].length - 1] = all_[index].mode;
    return sequence;
  }

 private:
  struct Beginning {
    std::vector<int> uses;  // For each mode.
    int mode = 0, length = 0, switches = 0, parent = -1;
    double error = 0;
  };

  double ErrorAfter(int length, std::span<const int> uses) const {
    double error = 0;
    for (int m = 0; m < modes_; ++m) error = std::max(error, std::abs(sums_[length][m] - uses[m]));
    return error;
  }

  void Extend(Beginning next, int parent, int mode) {
    if (mode != next.mode) ++next.switches;
    next.mode = mode;
    next.parent = parent;
    ++next.uses[mode];
    next.error = std::max(next.error, ErrorAfter(++next.length, next.uses));
    if (next.error >= best_error_) return;
    // While the mode stays, each control's error moves one way, so the end shows the worst.
    std::vector<int> final_uses = next.uses;
    final_uses[mode] += intervals_ - next.length;
    const int index = static_cast<int>(all_.size());
    if (const double staying = std::max(next.error, ErrorAfter(intervals_, final_uses)); staying < best_error_) {
      best_error_ = staying;
      best_ = index;
    }
    if (next.switches < max_switches_ && next.length < intervals_) open_.emplace(-next.error, index);
    all_.push_back(std::move(next));
  }

  int intervals_, modes_, max_switches_;
  Shares sums_;
  std::vector<Beginning> all_;
  std::priority_queue<std::pair<double, int>> open_;
  std::map<std::pair<std::vector<int>, int>, int> fewest_switches_;
  int best_ = 0;
  double best_error_ = kInfinity;
};

}  // namespace

double RoundingError(const Shares& relaxed, const Shares& rounded) {
  double error = 0;
  for (std::size_t m = 0; m < relaxed[0].size(); ++m) {
    double owed = 0;
    for (std::size_t k = 0; k < relaxed.size(); ++k) {
      owed += relaxed[k][m] - rounded[k][m];
      error = std::max(error, std::abs(owed));
    }
  }
  return error;
}

Shares RoundSeparately(const Shares& relaxed) {
  Shares rounded = relaxed;
  for (std::size_t m = 0; m < relaxed[0].size(); ++m) {
    double owed = 0;
    for (std::size_t k = 0; k < relaxed.size(); ++k) {
      owed += relaxed[k][m];
      rounded[k][m] = owed >= 0.5 ? 1 : 0;
      owed -= rounded[k][m];
    }
  }
  return rounded;
}

Shares RoundToOneMode(const Shares& relaxed) {
  std::vector<double> owed(relaxed[0].size(), 0);
  std::vector<int> modes;
  for (const std::vector<double>& shares : relaxed) {
    for (std::size_t m = 0; m < owed.size(); ++m) owed[m] += shares[m];
    modes.push_back(static_cast<int>(std::ranges::max_element(owed) - owed.begin()));
    owed[modes.back()] -= 1;
  }
  return FromModes(modes, owed.size());
}

Shares RoundWithFewSwitches(const Shares& relaxed, int max_switches, Run& run) {
  return FromModes(SwitchSearch(relaxed, max_switches).Solve(run), relaxed[0].size());
}

}  // namespace minlp::control
