#include "solver/decomposition/columns/column_generation.h"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

#include "solver/decomposition/block_options.h"
#include "solver/decomposition/block_threads.h"
#include "solver/decomposition/columns/column_points.h"
#include "solver/decomposition/columns/restricted_master.h"

namespace minlp {
namespace {

constexpr double kWorkForFirstPrices = 3e5;
/// Of one round of pricing at first, and of one block's search at the least.
constexpr double kFirstBudget = 2e5, kLeastBudget = 2e3, kGrowthOfBudget = 1.6;
/// It grows if the bounds fall short of the points by more than this share of what the master promises.
constexpr double kLargestDoubt = 0.5;
/// The weight of the best prices in the next.
constexpr double kSmoothing = 0.5;
/// The box, in units of the prices' scales.
constexpr double kFirstRadius = 0.3, kGrowthOfRadius = 2.5, kShrinkageOfRadius = 0.8, kLargestRadius = 1e12;
/// A step is good if it gains this share of what the master promised. The next is then bolder, and much more so if
/// the master was all but exact.
constexpr double kGoodStep = 0.5, kFullStep = 0.95, kBoldGrowth = 8;
/// The share of what the master still promises that the searches may lose.
constexpr double kToleranceOfPricing = 0.1;
/// It ends when the master promises less than this share of the gap.
constexpr double kLeastPromise = 0.02;
constexpr std::size_t kMostPointsOfSearch = 3;
constexpr int kMostNeighbours = 16;
constexpr double kShareOfPoints = 0.15;

class ColumnGeneration final : public Relaxator {
 public:
  ColumnGeneration(const Problem& problem, const Blocks& blocks, const Task& task, Incumbent& incumbent, Run& run)
      : problem_(problem),
        task_(task),
        options_(OptionsForBlocks(task.options)),
        run_(run),
        incumbent_(incumbent),
        border_(problem, blocks),
        master_(border_, run),
        count_(static_cast<int>(blocks.parts.size())),
        budget_(std::max(kLeastBudget, kFirstBudget / count_)) {
    std::vector<int> kinds;
    for (int b = 0; b < count_; ++b) {
      const PricedBlock& block = blocks_.emplace_back(problem, blocks.parts[b], border_.shares[b]);
      const auto like = std::ranges::find_if(kinds, [&](int first) { return blocks_[first].IsLike(block); });
      kind_of_.push_back(like == kinds.end() ? b : *like);
      if (kind_of_[b] == b) kinds.push_back(b);
    }
  }

  double Improve(Standing standing, Run& /*run*/) override {
    const double before = Run::Work();
    const double reached = std::max(standing.bound, bound_);
    gap_ = standing.cutoff - reached;
    if (std::isinf(gap_)) gap_ = 1 + std::abs(std::isfinite(reached) ? reached : 0);
    AdoptIncumbent();
    if (std::exchange(has_begun_, true)) {
      Step(standing);
    } else {
      Begin();
    }
    last_cost_ = Run::Work() - before;
    spent_ += last_cost_;
    return bound_;
  }
  bool HasSettled() const override { return has_settled_; }
  double Cost() const override { return last_cost_; }
  std::vector<Row> Cuts() const override { return cuts_; }

 private:
  /// The Lagrangian function at some prices.
  struct Value {
    double proved, found;
  };

  void AdoptIncumbent() {
    if (incumbent_.Value() >= adopted_) return;
    adopted_ = incumbent_.Value();
    const std::vector<double> x = incumbent_.Point();
    for (int b = 0; b < count_ && !x.empty(); ++b) {
      std::vector<double> own;
      for (const int j : blocks_[b].Columns()) own.push_back(x[j]);
      if (std::optional<BlockPoint> point = blocks_[b].PointAt(own)) master_.Add(b, *std::move(point));
    }
  }

  void Begin() {
    Run own = run_.Fork();
    FirstPrices first = PricesOfRelaxation(problem_, border_, gap_, kWorkForFirstPrices, options_, own);
    scales_ = std::move(first.scales);
    centre_ = std::move(first.prices);
    centre_value_ = Evaluate(centre_, gap_);
    has_settled_ = !std::isfinite(centre_value_.found);
  }

  /// Widens the box until the master promises more than `enough` within it, or is not held by it.
  std::optional<RestrictedMaster::Solution> SolveMaster(double enough) {
    for (; radius_ < kLargestRadius && !run_.ShouldStop(); radius_ *= kGrowthOfRadius) {
      std::vector<double> radii = scales_;
      for (double& radius : radii) radius *= radius_;
      std::optional<RestrictedMaster::Solution> solution = master_.Solve(centre_, radii);
      if (solution && (!solution->is_held_by_box || solution->value > centre_value_.found + enough)) return solution;
    }
    return std::nullopt;
  }

  void Step(Standing standing) {
    // Points that were found since may have shown the centre to be worse than it seemed.
    centre_value_.found = border_.BoundAt(centre_);
    centre_value_.found += Sum(KnownValuesAt(centre_));
    const double enough = kLeastPromise * gap_;
    const std::optional<RestrictedMaster::Solution> solution = SolveMaster(enough);
    has_settled_ = !solution;
    if (!solution) return;
    const double promise = solution->value - centre_value_.found, doubt = centre_value_.found - centre_value_.proved;
    has_settled_ = !solution->is_held_by_box && solution->value < std::max(standing.bound, bound_) + enough;
    const bool is_worth_points = solution->value > standing.bound || bound_ >= standing.bound;
    if (is_worth_points && (has_settled_ || spent_on_points_ < kShareOfPoints * spent_)) LookForPoints();
    if (has_settled_) return;
    if (was_cut_short_ && doubt > kLargestDoubt * promise) budget_ *= kGrowthOfBudget;
    if (doubt > std::max(promise, 0.5 * enough)) {
      centre_value_ = Evaluate(centre_, std::max(promise, enough));
      has_settled_ = !was_cut_short_ && !(centre_value_.found - centre_value_.proved < 0.9 * doubt);
      return;
    }
    std::vector<double> prices = solution->prices;
    const double smoothing = has_just_gained_ && solution->is_held_by_box ? 0 : kSmoothing;
    for (std::size_t i = 0; i < prices.size(); ++i) prices[i] += smoothing * (centre_[i] - prices[i]);
    const Value value = Evaluate(prices, promise);
    const double gain = value.found - centre_value_.found;
    has_just_gained_ = gain > kGoodStep * (1 - smoothing) * promise;
    if (has_just_gained_ && solution->is_held_by_box)
      radius_ *= gain > kFullStep * promise ? kBoldGrowth : kGrowthOfRadius;
    if (gain < -promise) radius_ *= kShrinkageOfRadius;
    if (gain <= 0) return;
    centre_ = std::move(prices);
    centre_value_ = value;
  }

  static double Sum(std::span<const double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

  std::vector<double> KnownValuesAt(std::span<const double> prices) const {
    std::vector<double> values(count_, kInfinity);
    for (const RestrictedMaster::Column& column : master_.Columns())
      values[column.block] = std::min(values[column.block], column.point.ValueAt(prices));
    return values;
  }

  /// Prices each block, within a share of `promise` in all, and keeps the points. It may move the prices a little.
  Value Evaluate(std::vector<double>& prices, double promise) {
    const double of_border = border_.BoundAt(prices);
    std::vector<double> known = KnownValuesAt(prices);
    std::vector<Form> objectives;
    std::vector<int> searched, twin_of;  // Equal blocks with equal objectives are searched once.
    for (int b = 0; b < count_; ++b) {
      objectives.push_back(blocks_[b].ObjectiveAt(prices));
      const auto twin = std::ranges::find_if(searched, [&](int other) {
        return kind_of_[other] == kind_of_[b] && AreEqual(objectives[other], objectives[b]);
      });
      twin_of.push_back(twin == searched.end() ? b : *twin);
      if (twin_of[b] == b) searched.push_back(b);
    }
    std::vector<PricedBlock::Pricing> pricings(count_);
    std::atomic<bool> was_cut_short = false;
    ForEachBlock(static_cast<int>(searched.size()), task_.Threads(), run_, [&](int k, Run& own) {
      const int b = searched[k];
      const Goal goal{.cutoff = known[b], .budget = budget_, .absolute_gap = kToleranceOfPricing * promise / count_};
      const double deadline = Run::Work() + budget_;
      if (!own.ShouldStop())
        pricings[b] = blocks_[b].Price(objectives[b], goal, {task_.make_subproblem, options_, own});
      if (Run::Work() > deadline) was_cut_short = true;
    });
    was_cut_short_ = was_cut_short;
    double proved = of_border;
    cuts_.clear();
    for (int b = 0; b < count_; ++b) {
      const double bound = pricings[twin_of[b]].bound;
      proved = bound == -kInfinity || proved == -kInfinity ? -kInfinity : AddDown(proved, bound);
      if (std::isfinite(bound)) cuts_.push_back({blocks_[b].InWhole(std::move(objectives[b])), {bound, kInfinity}});
      known[b] = KeepPoints(b, pricings, twin_of, prices, known[b]);
    }
    bound_ = std::max(bound_, proved);
    return {proved, of_border + Sum(known)};
  }

  /// Adds the block's own points, and the best of its neighbours', which often suit it too. Returns its least value.
  double KeepPoints(int b, std::span<const PricedBlock::Pricing> pricings, std::span<const int> twin_of,
                    std::span<const double> prices, double known) {
    const std::span<const BlockPoint> own = pricings[twin_of[b]].points;
    const auto keep = [&](BlockPoint point) {
      known = std::min(known, point.ValueAt(prices));
      master_.Add(b, std::move(point));
    };
    const double before = known;
    for (const BlockPoint& found : own.last(std::min(own.size(), kMostPointsOfSearch))) {
      if (std::optional<BlockPoint> point = blocks_[b].PointAt(found.x)) keep(*std::move(point));
    }
    for (int step = 1; step < std::min(count_, kMostNeighbours); ++step) {
      const std::vector<BlockPoint>& others = pricings[(b + step) % count_].points;
      if (others.empty() || (b + step) % count_ == twin_of[b] || others.back().x.size() != blocks_[b].Columns().size())
        continue;
      std::optional<BlockPoint> point = blocks_[b].PointAt(others.back().x);
      if (point && point->ValueAt(prices) < before) keep(*std::move(point));
    }
    return known;
  }

  void LookForPoints() {
    const double before = Run::Work();
    Run own = run_.Fork();
    OfferPointsOfColumns(problem_, border_, blocks_, master_.Columns(), kShareOfPoints * spent_,
                         task_.SubproblemsThrough(own), incumbent_, own);
    spent_on_points_ += Run::Work() - before;
  }

  const Problem& problem_;
  const Task& task_;
  const Options options_;
  Run& run_;
  Incumbent& incumbent_;
  const Border border_;
  RestrictedMaster master_;
  const int count_;
  std::vector<PricedBlock> blocks_;
  std::vector<int> kind_of_;  // The first block that is like each.
  std::vector<double> centre_, scales_;
  Value centre_value_{};
  std::vector<Row> cuts_;  // What the last pricing proved of each block.
  double radius_ = kFirstRadius, budget_, gap_ = 0, bound_ = -kInfinity, adopted_ = kInfinity;
  double last_cost_ = 0, spent_ = 0, spent_on_points_ = 0;
  bool has_begun_ = false, has_settled_ = false, was_cut_short_ = false, has_just_gained_ = false;
};

}  // namespace

std::unique_ptr<Relaxator> MakeColumnGeneration(const Problem& problem, const Blocks& blocks, const Task& task,
                                                Incumbent& incumbent, Run& run) {
  return std::make_unique<ColumnGeneration>(problem, blocks, task, incumbent, run);
}

}  // namespace minlp
