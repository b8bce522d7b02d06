// Local search among labellings, by three kinds of run in turn: annealing, tabu search (Galinier and Hao, 1997), and
// the breakout method (Morris, 1993), which at a local minimum puts more weight on the edges that are still costly.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "solver/primal/lp_free/label_walk.h"
#include "solver/primal/primal_heuristic.h"

namespace minlp {
namespace {

using Cost = LabelWalk::Cost;

enum class Kind : std::uint8_t { kAnnealing, kTabu, kBreakout };
constexpr std::array kKinds{Kind::kAnnealing, Kind::kTabu, Kind::kBreakout};

/// The first runs get this much work for each label, and each round of runs this much more than the last.
constexpr double kFirstWorkForLabel = 10, kGrowthOfRuns = 1.3;
/// No value suits all models, so each run draws its own. A label that is given up rests for up to a share of the sites
/// in steps. Temperatures are shares of the median cost of a move from the best point.
constexpr Interval kSharesOfRest{0.02, 2}, kFirstTemperatures{0.2, 0.8};
constexpr int kLeastRest = 2;
constexpr double kCooling = 0.2, kHopeless = 12;
/// A run starts from the best point, with up to this share of the sites drawn anew.
constexpr double kLargestShake = 0.5;
constexpr double kWorkForLabel = 0.0015, kWorkForProposal = 0.015;

class LabelSearch final : public PrimalHeuristic {
 public:
  LabelSearch(PrimalContext& context, LabellingForm form)
      : context_(context),
        form_(std::move(form)),
        walk_(form_),
        best_(walk_.Labels()),
        rests_until_(form_.columns.size(), 0),
        length_(kFirstWorkForLabel * static_cast<double>(form_.columns.size())) {}

  bool Search(double budget) override {
    const Cost before = best_cost_;
    for (const double deadline = Run::Work() + budget; Run::Work() < deadline && !context_.run.ShouldStop();) {
      const double start = Run::Work();
      if (left_ <= 0) BeginRun();
      if (kind_ == Kind::kAnnealing) {
        Sweep(first_temperature_ * std::pow(kCooling, 1 - left_ / length_));
      } else {
        Step();
      }
      left_ -= Run::Work() - start;
    }
    if (best_cost_ < before) context_.pool.Offer(form_.PointOf(best_));
    return true;
  }

 private:
  int Sites() const { return static_cast<int>(form_.sites.size()); }
  double Draw(Interval range) { return range.lo * std::pow(range.hi / range.lo, context_.Uniform()); }
  Cost ChangeOf(int site, int label) const { return walk_.PriceOf(label) - walk_.PriceOf(walk_.Labels()[site]); }

  int AnyOtherLabel(int site) {
    const auto [first, count] = form_.sites[site];
    const int step = count > 2 ? 1 + static_cast<int>(context_.random() % (count - 1)) : 1;
    const int label = walk_.Labels()[site] + step;
    return label < first + count ? label : label - count;
  }

  void Take(int site, int label) {
    walk_.Relabel(site, label);
    if (walk_.TrueCost() >= best_cost_) return;
    best_cost_ = walk_.TrueCost();
    best_ = walk_.Labels();
  }

  double UsualChange() {
    std::vector<Cost> changes;
    for (int s = 0; s < Sites(); ++s) {
      if (const Cost change = ChangeOf(s, AnyOtherLabel(s)); change != 0) changes.push_back(std::abs(change));
    }
    std::ranges::sort(changes);
    return changes.empty() ? 1 : static_cast<double>(changes[changes.size() / 2]);
  }

  void BeginRun() {
    kind_ = kKinds[runs_++ % kKinds.size()];
    if (kind_ == kKinds[0]) length_ *= kGrowthOfRuns;
    left_ = length_;
    walk_.ResetWeights();
    for (int s = 0; s < Sites(); ++s) walk_.Relabel(s, best_[s]);
    first_temperature_ = Draw(kFirstTemperatures) * UsualChange();
    longest_rest_ = kLeastRest + (kind_ == Kind::kTabu ? std::lround(Draw(kSharesOfRest) * Sites()) : 0);
    const double shake = context_.Uniform(0, kLargestShake);
    for (int s = 0; s < Sites(); ++s) Take(s, context_.Uniform() < shake ? AnyOtherLabel(s) : walk_.Labels()[s]);
  }

  void Sweep(double temperature) {
    for (int s = 0; s < Sites(); ++s) {
      const int label = AnyOtherLabel(s);
      const double steepness = static_cast<double>(ChangeOf(s, label)) / temperature;
      if (steepness <= 0 || (steepness < kHopeless && context_.Uniform() < std::exp(-steepness))) Take(s, label);
    }
    Run::Work() += kWorkForProposal * Sites();
  }

  void Step() {
    ++steps_;
    Run::Work() += kWorkForLabel * static_cast<double>(rests_until_.size());
    const bool breaks_out = kind_ == Kind::kBreakout;
    Cost least = std::numeric_limits<Cost>::max();
    moves_.clear();
    for (int s = 0; s < Sites(); ++s) {
      for (int label = form_.sites[s].first, end = label + form_.sites[s].count; label < end; ++label) {
        const Cost change = ChangeOf(s, label);
        if (change > least || label == walk_.Labels()[s]) continue;
        if (rests_until_[label] > steps_ && (breaks_out || walk_.TrueCost() + change >= best_cost_)) continue;
        if (change < std::exchange(least, change)) moves_.clear();
        moves_.emplace_back(s, label);
      }
    }
    if (breaks_out && least >= 0) walk_.WeighCostlyEdges();
    if (moves_.empty() || (breaks_out && least > 0)) return;
    const auto [site, label] = moves_[context_.random() % moves_.size()];
    rests_until_[walk_.Labels()[site]] =
        steps_ + kLeastRest + static_cast<std::int64_t>(context_.random() % longest_rest_);
    Take(site, label);
  }

  PrimalContext& context_;
  const LabellingForm form_;
  LabelWalk walk_;
  std::vector<int> best_;
  Cost best_cost_ = std::numeric_limits<Cost>::max();
  std::vector<std::int64_t> rests_until_;
  std::vector<std::pair<int, int>> moves_;
  Kind kind_ = kKinds[0];
  double length_, left_ = 0, first_temperature_ = 1;  // The first two are the run's work.
  std::int64_t steps_ = 0, longest_rest_ = 1;
  std::size_t runs_ = 0;
};

}  // namespace

std::unique_ptr<PrimalHeuristic> MakeLabelSearch(PrimalContext& context) {
  std::optional<LabellingForm> form = AsLabellingForm(context.problem);
  return form ? std::make_unique<LabelSearch>(context, *std::move(form)) : nullptr;
}

}  // namespace minlp
