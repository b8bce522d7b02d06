#pragma once

#include <vector>

#include "solver/presolve/labelling_form.h"

namespace minlp {

/// A labelling, with a table of what each label would cost its site while the others stay. In that table each edge
/// counts as often as its weight says.
class LabelWalk {
 public:
  using Cost = LabellingForm::Cost;

  /// Starts at the first label of each site. The form must outlive it.
  explicit LabelWalk(const LabellingForm& form);
  LabelWalk(const LabelWalk&) = delete;
  LabelWalk& operator=(const LabelWalk&) = delete;
  ~LabelWalk() = default;

  const std::vector<int>& Labels() const { return labels_; }
  /// Without the weights.
  Cost TrueCost() const { return cost_; }
  Cost PriceOf(int label) const { return prices_[label]; }

  void Relabel(int site, int label);
  /// Adds 1 to the weight of each edge that costs more than it must.
  void WeighCostlyEdges();
  void ResetWeights();

 private:
  struct Link {
    const LabellingForm::Edge* edge;
    Cost least, weight = 0;
  };

  int PlaceOf(int site) const { return labels_[site] - form_.sites[site].first; }
  Cost CostOf(const Link& link) const;
  /// Adds the costs that the site's label puts on the labels at the link's other end, so many times.
  void Spread(const Link& link, int site, Cost times);
  void Weigh(Link& link, Cost weight);

  const LabellingForm& form_;
  std::vector<Link> links_;
  std::vector<std::vector<Link*>> links_of_;
  std::vector<int> labels_;
  std::vector<Cost> prices_;
  Cost cost_ = 0;
};

}  // namespace minlp
