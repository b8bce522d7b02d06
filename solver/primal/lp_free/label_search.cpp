// Tabu search among labellings (Galinier and Hao, 1997). A table holds what each label would cost its site, so a step
// costs one look at each label. Every second run is a breakout search (Morris, 1993) instead: at a local minimum, the
// edges that cost more than they must get more weight.
#include <algorithm>
#include <limits>
#include <utility>

#include "solver/presolve/labelling_form.h"
#include "solver/primal/primal_heuristic.h"

namespace minlp {
namespace {

using Cost = LabellingForm::Cost;

/// A label that is given up rests for this many steps, and by luck up to a share of the sites more. No share suits all
/// models, so each run draws its own from this range.
constexpr int kLeastRest = 2;
constexpr Interval kSharesOfRest{0.05, 3};
/// A run ends after this many steps for each site without a gain.
constexpr std::int64_t kPatienceForSite = 100;
/// The next starts from the best point, with up to this share of the sites drawn anew.
constexpr double kLargestShake = 0.5;
constexpr Cost kMostWeight = 1000;
constexpr double kWorkForLabel = 0.001;

class LabelSearch final : public PrimalHeuristic {
 public:
  LabelSearch(PrimalContext& context, LabellingForm form)
      : context_(context),
        form_(std::move(form)),
        links_of_(form_.sites.size()),
        labels_(form_.sites.size()),
        rests_until_(form_.columns.size(), 0),
        prices_(form_.costs) {
    for (std::size_t s = 0; s < labels_.size(); ++s) {
      labels_[s] = form_.sites[s].first;
      cost_ += form_.costs[labels_[s]];
    }
    links_.reserve(form_.edges.size());
    for (const LabellingForm::Edge& edge : form_.edges) {
      Link& link = links_.emplace_back(Link{&edge, std::ranges::min(edge.costs)});
      links_of_[edge.from].push_back(&link);
      links_of_[edge.to].push_back(&link);
      cost_ += CostOf(link);
    }
    best_ = labels_;
    best_cost_ = cost_;
  }

  bool Search(double budget) override {
    const Cost before = std::exchange(has_begun_, true) ? best_cost_ : std::numeric_limits<Cost>::max();
    for (const double deadline = Run::Work() + budget; Run::Work() < deadline && !context_.run.ShouldStop();) {
      if (steps_ >= end_of_run_) BeginRun();
      Step();
      if (cost_ >= best_of_run_) continue;
      best_of_run_ = cost_;
      end_of_run_ = steps_ + kPatienceForSite * std::ssize(labels_);
      if (cost_ > best_cost_) continue;
      best_cost_ = cost_;
      best_ = labels_;
    }
    if (best_cost_ < before) context_.pool.Offer(form_.PointOf(best_));
    return true;
  }

 private:
  struct Link {
    const LabellingForm::Edge* edge;
    Cost least, weight = 0;
  };

  int PlaceOf(int site) const { return labels_[site] - form_.sites[site].first; }

  Cost CostOf(const Link& link) const {
    return link.edge->costs[PlaceOf(link.edge->from) * form_.sites[link.edge->to].count + PlaceOf(link.edge->to)];
  }

  /// Adds the costs that the site's label puts on the labels at the link's other end, so many times.
  void Spread(const Link& link, int site, Cost times) {
    const LabellingForm::Edge& edge = *link.edge;
    const int own = PlaceOf(site), width = form_.sites[edge.to].count;
    const auto [first, count] = form_.sites[edge.from == site ? edge.to : edge.from];
    const auto [start, stride] = edge.from == site ? std::pair(own * width, 1) : std::pair(own, width);
    for (int k = 0; k < count; ++k) prices_[first + k] += times * edge.costs[start + k * stride];
    Run::Work() += 2 * kWorkForLabel * count;
  }

  void Weigh(Link& link, Cost weight) {
    if (weight == link.weight) return;
    for (const int site : {link.edge->from, link.edge->to}) Spread(link, site, weight - link.weight);
    link.weight = weight;
  }

  void Relabel(int site, int label) {
    if (label == labels_[site]) return;
    const auto count_site = [&](Cost sign) {
      cost_ += sign * form_.costs[labels_[site]];
      for (const Link* link : links_of_[site]) {
        cost_ += sign * CostOf(*link);
        Spread(*link, site, sign * link->weight);
      }
    };
    count_site(-1);
    labels_[site] = label;
    count_site(1);
  }

  void BreakOut() {
    for (Link& link : links_) {
      if (CostOf(link) > link.least) Weigh(link, std::min(link.weight + 1, kMostWeight));
    }
    Run::Work() += 3 * kWorkForLabel * static_cast<double>(links_.size());
  }

  void BeginRun() {
    breaks_out_ = !breaks_out_;
    for (Link& link : links_) Weigh(link, 1);
    const double shake = context_.Uniform(0, kLargestShake);
    for (int s = 0; s < std::ssize(labels_); ++s) {
      const auto [first, count] = form_.sites[s];
      Relabel(s, context_.Uniform() < shake ? first + static_cast<int>(context_.random() % count) : best_[s]);
    }
    const double share = kSharesOfRest.lo * std::pow(kSharesOfRest.hi / kSharesOfRest.lo, context_.Uniform());
    longest_rest_ = kLeastRest + (breaks_out_ ? 0 : std::lround(share * static_cast<double>(labels_.size())));
    best_of_run_ = std::numeric_limits<Cost>::max();
  }

  void Step() {
    ++steps_;
    Run::Work() += kWorkForLabel * static_cast<double>(prices_.size());
    Cost least = std::numeric_limits<Cost>::max();
    moves_.clear();
    for (int s = 0; s < std::ssize(labels_); ++s) {
      const Cost now = prices_[labels_[s]];
      for (int label = form_.sites[s].first, end = label + form_.sites[s].count; label < end; ++label) {
        const Cost change = prices_[label] - now;
        if (change > least || label == labels_[s]) continue;
        if (rests_until_[label] > steps_ && (breaks_out_ || cost_ + change >= best_cost_)) continue;
        if (change < std::exchange(least, change)) moves_.clear();
        moves_.emplace_back(s, label);
      }
    }
    if (breaks_out_ && least >= 0) BreakOut();
    if (moves_.empty() || (breaks_out_ && least > 0)) return;
    const auto [site, label] = moves_[context_.random() % moves_.size()];
    rests_until_[labels_[site]] = steps_ + kLeastRest + static_cast<std::int64_t>(context_.random() % longest_rest_);
    Relabel(site, label);
  }

  PrimalContext& context_;
  const LabellingForm form_;
  std::vector<Link> links_;
  std::vector<std::vector<Link*>> links_of_;
  std::vector<int> labels_, best_;
  std::vector<std::int64_t> rests_until_;
  std::vector<Cost> prices_;  // Of each label, by the weights, with the other sites as they are.
  std::vector<std::pair<int, int>> moves_;
  Cost cost_ = 0, best_cost_ = 0, best_of_run_ = 0;
  std::int64_t steps_ = 0, end_of_run_ = 0, longest_rest_ = 1;
  bool has_begun_ = false, breaks_out_ = true;
};

}  // namespace

std::unique_ptr<PrimalHeuristic> MakeLabelSearch(PrimalContext& context) {
  std::optional<LabellingForm> form = AsLabellingForm(context.problem);
  return form ? std::make_unique<LabelSearch>(context, *std::move(form)) : nullptr;
}

}  // namespace minlp
