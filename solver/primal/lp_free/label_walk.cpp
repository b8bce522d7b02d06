#include "solver/primal/lp_free/label_walk.h"

#include <algorithm>
#include <utility>

#include "solver/runtime/run.h"

namespace minlp {
namespace {

constexpr LabelWalk::Cost kMostWeight = 1000;
constexpr double kWorkForLink = 0.004, kWorkForEntry = 0.001;

}  // namespace

LabelWalk::LabelWalk(const LabellingForm& form) : form_(form), links_of_(form.sites.size()), prices_(form.costs) {
  for (const LabellingForm::Site site : form.sites) {
    labels_.push_back(site.first);
    cost_ += form.costs[site.first];
  }
  links_.reserve(form.edges.size());
  for (const LabellingForm::Edge& edge : form.edges) {
    Link& link = links_.emplace_back(Link{&edge, std::ranges::min(edge.costs)});
    links_of_[edge.from].push_back(&link);
    links_of_[edge.to].push_back(&link);
    cost_ += CostOf(link);
  }
  ResetWeights();
}

LabelWalk::Cost LabelWalk::CostOf(const Link& link) const {
  return link.edge->costs[PlaceOf(link.edge->from) * form_.sites[link.edge->to].count + PlaceOf(link.edge->to)];
}

void LabelWalk::Spread(const Link& link, int site, Cost times) {
  const LabellingForm::Edge& edge = *link.edge;
  const int own = PlaceOf(site), width = form_.sites[edge.to].count;
  const auto [first, count] = form_.sites[edge.from == site ? edge.to : edge.from];
  const auto [start, stride] = edge.from == site ? std::pair(own * width, 1) : std::pair(own, width);
  for (int k = 0; k < count; ++k) prices_[first + k] += times * edge.costs[start + k * stride];
  Run::Work() += kWorkForLink + kWorkForEntry * count;
}

void LabelWalk::Weigh(Link& link, Cost weight) {
  if (weight == link.weight) return;
  for (const int site : {link.edge->from, link.edge->to}) Spread(link, site, weight - link.weight);
  link.weight = weight;
}

void LabelWalk::Relabel(int site, int label) {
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

void LabelWalk::WeighCostlyEdges() {
  for (Link& link : links_) {
    if (CostOf(link) > link.least) Weigh(link, std::min(link.weight + 1, kMostWeight));
  }
  Run::Work() += kWorkForLink * static_cast<double>(links_.size());
}

void LabelWalk::ResetWeights() {
  for (Link& link : links_) Weigh(link, 1);
}

}  // namespace minlp
