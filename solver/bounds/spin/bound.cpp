#include "solver/bounds/spin/bound.h"

#include <algorithm>
#include <utility>

#include "solver/bounds/spin/rounding.h"
#include "solver/bounds/spin/split.h"

namespace minlp {
namespace {

constexpr int kMostSpins = 1400, kMostSpinsIfContinuous = 400;
/// With fewer products for each variable, an LP does as well.
constexpr double kFewestProductsForBinary = 1, kFewestProductsForContinuous = 3;
/// The rounds end when so many more at the same pace would not close the gap.
constexpr double kPatienceAtRoot = 20, kPatienceAtNode = 3;
constexpr int kMostRoundsAtRoot = 60, kMostRoundsAtNode = 40;

std::size_t BytesOf(const SpinIterate& iterate) {
  return sizeof(float) * (iterate.vectors.size() + iterate.forces.size()) +
         sizeof(double) * iterate.multipliers.size() + sizeof(Clique) * iterate.cliques.size();
}

}  // namespace

std::unique_ptr<SpinBound> SpinBound::For(const Problem& problem) {
  if (problem.size() > kMostSpins) return nullptr;
  std::optional<SpinForm> form = AsSpinForm(problem, kMostSpins);
  if (!form || form->model.costs.empty()) return nullptr;
  const std::vector<char>& is_binary = form->model.is_binary;
  const auto continuous = static_cast<double>(std::ranges::count(is_binary, 0));
  const double fewest = kFewestProductsForBinary * static_cast<double>(problem.IntegerColumns().size()) +
                        kFewestProductsForContinuous * continuous;
  if (static_cast<double>(form->products) < fewest || continuous > kMostSpinsIfContinuous) return nullptr;
  return std::make_unique<SpinBound>(*std::move(form), problem.box);
}

SpinBound::SpinBound(SpinForm form, const Box& box) : form_(std::move(form)), root_(form_, box, nullptr) {}

double SpinBound::Improve(Standing standing, Run& /*run*/) {
  const double before = Run::Work();
  root_.TakeRound(standing.cutoff);
  has_settled_ = ++rounds_ >= kMostRoundsAtRoot || root_.HasStalled(standing.cutoff, kPatienceAtRoot);
  cost_ = Run::Work() - before;
  return root_.Bound();
}

std::vector<double> SpinBound::Point() const {
  return rounds_ > 0 ? RelaxedPoint(form_, root_) : std::vector<double>();
}

std::vector<double> SpinBound::Guess() const {
  return rounds_ > 0 ? RoundedPoint(form_, root_) : std::vector<double>();
}

NodeRelaxator::Outcome SpinBound::Solve(const Box& box, std::shared_ptr<const Start> start, double cutoff,
                                        Run& run) const {
  SpinAscent ascent(form_, box, start ? static_cast<const SpinStart*>(start.get()) : &root_.State());
  if (ascent.Restriction().model.costs.empty()) return {};
  for (int round = 1;; ++round) {
    ascent.TakeRound(cutoff);
    if (ascent.Bound() >= cutoff || round == kMostRoundsAtNode || ascent.HasStalled(cutoff, kPatienceAtNode) ||
        run.ShouldStop())
      break;
  }
  if (ascent.Bound() >= cutoff) return {ascent.Bound()};
  Outcome outcome{ascent.Bound(), RoundedPoint(form_, ascent)};
  ProposeSplit(form_, ascent, box, cutoff, outcome);
  outcome.start = starts_.Keep(ascent.State(), BytesOf(ascent.State().iterate), std::move(start), run);
  return outcome;
}

}  // namespace minlp
