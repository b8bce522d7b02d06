// Iterated local search on the integers.
#include <algorithm>
#include <cmath>

#include "solver/primal/lp_free/walk.h"
#include "solver/primal/primal_heuristic.h"

namespace minlp {
namespace {

/// A row that is this near to a side, as a share of its size, holds the base back.
constexpr double kTight = 1e-6;
constexpr double kChanceOfGuidance = 0.5;

/// Makes a few random moves among the integers of the base, and lets a local solve fit the continuous columns to them.
/// A guided move begins with a flip that frees a tight row, and goes on with those that break the mixed rows least.
class IntegerHopping final : public PrimalHeuristic {
 public:
  explicit IntegerHopping(PrimalContext& context)
      : context_(context), walk_(IntegerPart(context), context.random), rows_(context.problem) {}

  bool Search(double budget) override {
    constexpr int kMostProposals = 100;
    constexpr double kChanceOfOneMore = 0.45;
    const std::function<double(int)> luck = [this](int /*column*/) { return context_.Uniform(); };
    const std::function<double(int)> harm = [this](int j) { return harms_[j] * -std::log(1 - context_.Uniform()); };
    WeighFlips();
    const double deadline = Run::Work() + budget;
    while (Run::Work() < deadline && !context_.run.ShouldStop()) {
      if (!walk_.Start(context_.pool.Base().x)) return false;
      int moves = 0;
      const bool is_guided = !freeing_.empty() && context_.Uniform() < kChanceOfGuidance;
      for (int k = 0; k < kMostProposals; ++k) {
        if (!walk_.Propose(context_.AnyOf(is_guided ? freeing_ : walk_.Columns()), is_guided ? harm : luck, move_))
          continue;
        walk_.Take(move_);
        ++moves;
        if (context_.Uniform() > kChanceOfOneMore) break;
      }
      walk_.Charge();
      if (moves == 0) return false;
      context_.Complete(walk_.X(), context_.pool.Cutoff());
    }
    return true;
  }

 private:
  void WeighFlips() {
    const Problem& problem = context_.problem;
    rows_.Reset(context_.pool.Base().x);
    harms_.assign(problem.size(), 0);
    freeing_.clear();
    for (const int j : context_.integers) {
      bool frees = false;
      const auto weigh = [&](int row, double value) {
        if (row == rows_.ObjectiveRow() || context_.incidence.is_of_integers[row] != 0) return true;
        const double now = rows_.ValueOf(row), near = kTight * (1 + std::abs(now));
        const Interval range = rows_.RangeOf(row);
        frees = frees || (!range.IsPoint() && (value < now ? range.hi - now : now - range.lo) < near);
        if (value != now) harms_[j] += rows_.Violation(row, value) / std::abs(value - now);
        return true;
      };
      if (problem.IsBinary(j) && rows_.Try({j, 1 - rows_.X()[j]}, weigh) && frees) freeing_.push_back(j);
    }
    rows_.Charge();
  }

  PrimalContext& context_;
  Walk walk_;
  Walk::Move move_;
  RowValues rows_;
  std::vector<double> harms_;  // Of each flip: the shares of its steps by which it would break rows.
  std::vector<int> freeing_;
};

}  // namespace

std::unique_ptr<PrimalHeuristic> MakeIntegerHopping(PrimalContext& context) {
  return context.integers.empty() || !context.HasContinuousColumns() || context.problem.IsLinear()
             ? nullptr
             : std::make_unique<IntegerHopping>(context);
}

}  // namespace minlp
