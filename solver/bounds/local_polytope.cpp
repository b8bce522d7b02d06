#include "solver/bounds/local_polytope.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace minlp {
namespace {

using Units = LabellingForm::Cost;

constexpr Units kNoCost = std::numeric_limits<Units>::max();
/// The rounds end when so many more at the same pace would not close the gap.
constexpr double kPatienceAtRoot = 100, kPatienceAtNode = 10;
constexpr int kSweepsOfRoot = 5, kMostRoundsAtRoot = 200, kMostSweepsAtNode = 30;
constexpr double kWorkForEntry = 0.004, kWorkForEdge = 0.05;

/// For each edge in turn, what it has sent to each label of its first site, and of its second.
struct Messages final : NodeRelaxator::Start {
  std::vector<Units> sent;
};

/// Block-coordinate ascent on the labels that a box allows, by the handshake of MPLP++ (Tourani et al., 2018).
class MessagePassing {
 public:
  MessagePassing(const LabellingForm& form, const Box& box, std::vector<Units> sent)
      : form_(form), sent_(std::move(sent)), costs_(form.costs), allowed_(form.sites.size()) {
    for (std::size_t s = 0; s < form.sites.size(); ++s) allowed_[s] = AllowedLabels(form.sites[s], box);
    std::size_t place = 0;
    for (const LabellingForm::Edge& edge : form.edges) {
      for (const LabellingForm::Site site : {form.sites[edge.from], form.sites[edge.to]}) {
        sent_.resize(std::max(sent_.size(), place + site.count), 0);
        for (int k = 0; k < site.count; ++k) costs_[site.first + k] += sent_[place++];
      }
    }
  }

  bool IsEmpty() const { return std::ranges::any_of(allowed_, &std::vector<int>::empty); }

  /// Leaves no edge with a negative cost, and returns the bound.
  double Sweep() {
    Units* sent = sent_.data();
    for (const LabellingForm::Edge& edge : form_.edges) {
      Handshake(edge, sent, sent + form_.sites[edge.from].count);
      sent += form_.sites[edge.from].count + form_.sites[edge.to].count;
    }
    Units total = 0;
    for (std::size_t s = 0; s < allowed_.size(); ++s) total += costs_[Cheapest(s)];
    return form_.BoundFor(total);
  }

  std::vector<double> CheapestPoint() const {
    std::vector<int> labels;
    for (std::size_t s = 0; s < allowed_.size(); ++s) labels.push_back(Cheapest(s));
    return form_.PointOf(labels);
  }

  /// A binary of the site that is least decided and has the most neighbours for its labels, or -1 if all are fixed.
  int ColumnToSplit() const {
    std::vector<double> weights(allowed_.size(), 1);
    const auto ties = [this](int s) { return IsTied(s) ? 1.0 : 0.0; };
    for (const LabellingForm::Edge& edge : form_.edges) {
      weights[edge.from] += allowed_[edge.to].size() > 1 ? 1 : 0;
      weights[edge.to] += allowed_[edge.from].size() > 1 ? 1 : 0;
    }
    std::pair<double, double> best{-1, 0};
    int column = -1;
    for (int s = 0; s < std::ssize(allowed_); ++s) {
      const std::pair score(ties(s), weights[s] / static_cast<double>(allowed_[s].size()));
      if (allowed_[s].size() < 2 || score <= best) continue;
      best = score;
      column = form_.columns[Cheapest(s)];
      if (column == LabellingForm::kNoColumn) column = form_.columns[form_.sites[s].first + allowed_[s][0]];
    }
    return column;
  }

  std::vector<Units> TakeSent() { return std::move(sent_); }

 private:
  /// Counted from the site's first.
  std::vector<int> AllowedLabels(LabellingForm::Site site, const Box& box) const {
    std::vector<int> possible, forced;
    for (int k = 0; k < site.count; ++k) {
      const int column = form_.columns[site.first + k];
      if (column == LabellingForm::kNoColumn || box[column].hi >= 1) possible.push_back(k);
      if (column != LabellingForm::kNoColumn && box[column].lo > 0) forced.push_back(k);
    }
    return forced.empty() ? possible : forced;
  }

  int Cheapest(std::size_t s) const {
    const int first = form_.sites[s].first;
    return first + std::ranges::min(allowed_[s], {}, [&](int k) { return costs_[first + k]; });
  }

  /// Whether the second cheapest label is much nearer to the cheapest than the dearest is.
  bool IsTied(int s) const {
    constexpr Units kPartsOfSpread = 8;
    const int cheapest = Cheapest(s);
    Units second = kNoCost, dearest = 0;
    for (const int k : allowed_[s]) {
      const Units excess = costs_[form_.sites[s].first + k] - costs_[cheapest];
      if (form_.sites[s].first + k != cheapest) second = std::min(second, excess);
      dearest = std::max(dearest, excess);
    }
    return second <= dearest / kPartsOfSpread;
  }

  /// Gathers the costs of both sites in the edge, and shares out as much as it can.
  void Handshake(const LabellingForm::Edge& edge, Units* to_rows, Units* to_columns) {
    const std::vector<int>&rows = allowed_[edge.from], &columns = allowed_[edge.to];
    Units *of_rows = &costs_[form_.sites[edge.from].first], *of_columns = &costs_[form_.sites[edge.to].first];
    const std::size_t width = form_.sites[edge.to].count;
    const auto least_in_row = [&](int a) {
      Units least = kNoCost;
      for (const int b : columns) least = std::min(least, edge.costs[a * width + b] - to_columns[b]);
      return least;
    };
    for (const int b : columns) of_columns[b] -= to_columns[b];
    for (const int b : columns) to_columns[b] = -of_columns[b];
    for (const int a : rows) {
      of_rows[a] -= to_rows[a];
      to_rows[a] = (least_in_row(a) - of_rows[a]) / 2;
    }
    for (const int b : columns) to_columns[b] = kNoCost;
    for (const int a : rows) {
      for (const int b : columns) to_columns[b] = std::min(to_columns[b], edge.costs[a * width + b] - to_rows[a]);
    }
    for (const int a : rows) of_rows[a] += to_rows[a] = least_in_row(a);
    for (const int b : columns) of_columns[b] += to_columns[b];
    Run::Work() += kWorkForEdge + kWorkForEntry * static_cast<double>(rows.size() * columns.size());
  }

  const LabellingForm& form_;
  std::vector<Units> sent_;
  std::vector<Units> costs_;  // Of each label, with all that it has been sent.
  std::vector<std::vector<int>> allowed_;
};

/// Without a cutoff, the gap is taken to be as large as the bound.
bool HasStalled(double before, double now, double cutoff, double patience) {
  return patience * (now - before) <= (cutoff < kInfinity ? cutoff - now : std::abs(now));
}

}  // namespace

std::unique_ptr<LocalPolytope> LocalPolytope::For(const Problem& problem) {
  // Without rows it is the plain linearisation, which the LP soon passes by its cuts.
  std::optional<LabellingForm> form = problem.rows.empty() ? std::nullopt : AsLabellingForm(problem);
  return form ? std::make_unique<LocalPolytope>(*std::move(form), problem.box) : nullptr;
}

LocalPolytope::LocalPolytope(LabellingForm form, Box box) : form_(std::move(form)), box_(std::move(box)) {}

double LocalPolytope::Improve(Standing standing, Run& /*run*/) {
  const double work_before = Run::Work(), before = bound_;
  MessagePassing passing(form_, box_, std::move(root_messages_));
  has_settled_ = passing.IsEmpty();
  if (has_settled_) return bound_;
  for (int sweep = 0; sweep < kSweepsOfRoot; ++sweep) bound_ = std::max(bound_, passing.Sweep());
  guess_ = passing.CheapestPoint();
  root_messages_ = passing.TakeSent();
  has_settled_ = ++rounds_ >= kMostRoundsAtRoot || HasStalled(before, bound_, standing.cutoff, kPatienceAtRoot);
  cost_ = Run::Work() - work_before;
  return bound_;
}

NodeRelaxator::Outcome LocalPolytope::Solve(const Box& box, std::shared_ptr<const Start> start, double cutoff,
                                            Run& run) const {
  MessagePassing passing(form_, box, start ? static_cast<const Messages&>(*start).sent : root_messages_);
  if (passing.IsEmpty()) return {};
  double bound = -kInfinity;
  for (int sweep = 0; sweep < kMostSweepsAtNode && bound < cutoff && !run.ShouldStop(); ++sweep) {
    const double before = std::exchange(bound, std::max(bound, passing.Sweep()));
    if (HasStalled(before, bound, cutoff, kPatienceAtNode)) break;
  }
  if (bound >= cutoff) return {bound};
  Outcome outcome{bound, passing.CheapestPoint(), passing.ColumnToSplit(), {Interval::Point(0), Interval::Point(1)}};
  Messages messages;
  messages.sent = passing.TakeSent();
  const std::size_t bytes = sizeof(Units) * messages.sent.size();
  outcome.start = starts_.Keep(std::move(messages), bytes, std::move(start), run);
  return outcome;
}

}  // namespace minlp
