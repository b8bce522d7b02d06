#include "solver/cuts/cut_loop.h"

#include <utility>

#include "solver/cuts/rounding.h"

namespace minlp {
namespace {

constexpr double kLeastEfficacy = 1e-4;
constexpr double kMostParallel = 0.9;
/// A pooled cut is forgotten after this many scans without being violated or tight.
constexpr int kOldestInPool = 300;
constexpr std::size_t kLargestPool = 5000;
constexpr int kPauseForFailure = 2, kForgivenFailures = 2;
/// Dense roundings may add this share to the entries of the formulation's rows.
constexpr double kShareOfDenseCuts = 0.03;
/// Below the root, cuts with an entry for each row of the LP owe this share of a node's gap. Each round forgives a
/// little, and a separator sits out while it owes more than the limit.
constexpr double kGainForEntries = 0.15, kForgivenInRound = 0.002, kLimitOfDebt = 2;

bool IsRounding(Technique source) {
  return source == Technique::kGomoryCuts || source == Technique::kMirCuts || source == Technique::kZeroHalfCuts;
}

}  // namespace

CutLoop::CutLoop(Workspace& work, std::span<const Implication> implications) {
  const Formulation& formulation = work.formulation;
  const Options& options = work.options;
  using enum Technique;
  const auto add = [this](std::unique_ptr<Separator> separator, Technique in_tree) {
    if (separator) separators_.push_back({std::move(separator), in_tree});
  };
  for (const LinearRow& row : formulation.rows)
    room_for_dense_ += kShareOfDenseCuts * static_cast<double>(row.terms.size());
  if (options.Uses(kGomoryCuts)) add(MakeGomorySeparator(), kCount);
  if (options.Uses(kMirCuts)) add(MakeMirSeparator(), kCount);
  if (options.Uses(kZeroHalfCuts)) add(MakeZeroHalfSeparator(), kCount);
  if (options.Uses(kCoverCuts)) add(MakeCoverSeparator(), kCount);
  if (options.Uses(kCliqueCuts)) add(MakeCliqueSeparator(formulation, implications), kCount);
  if (options.Uses(kImpliedBoundCuts)) add(MakeImpliedBoundSeparator(implications), kCount);
  if (options.Uses(kSubsystemCuts)) add(MakeSubsystemSeparator(work, implications), kSubsystemCuts);
  if (options.Uses(kRltCuts)) add(MakeRltSeparator(formulation), kRltCuts);
  if (options.Uses(kOddCycleCuts)) add(MakeOddCycleSeparator(formulation), kOddCycleCuts);
  if (options.Uses(kEigenvectorCuts)) add(MakeEigenvectorSeparator(formulation, false), kEigenvectorCuts);
  if (options.Uses(kEigenvectorCuts)) add(MakeEigenvectorSeparator(formulation, true), kCount);
  if (options.Uses(kDistanceCuts)) add(MakeDistanceSeparator(formulation), kCount);
  if (options.Uses(kHiddenCones)) {
    // The cones of a power flow say all that its circles would.
    std::unique_ptr<Separator> phasors = MakePhasorSeparator(formulation);
    add(phasors ? std::move(phasors) : MakeCircleSeparator(formulation), kHiddenCones);
  }

  if (options.Uses(kCoveringCuts)) add(MakeCoveringSeparator(formulation), kCoveringCuts);
  if (options.Uses(kConicMirCuts)) add(MakeConicRoundingSeparator(formulation), kCount);
  if (options.Uses(kDisjunctiveConicCuts)) add(MakeConicSplitSeparator(formulation), kCount);
  if (options.Uses(kSupportingHyperplanes)) add(MakeSupportingHyperplaneSeparator(formulation), kCount);
  if (options.Uses(kDisjunctiveCuts)) add(MakeDisjunctiveSeparator(work), kCount);
}

std::vector<CutLoop::Candidate> CutLoop::Select(const Workspace& work, std::span<const double> x, std::size_t most) {
  std::vector<Candidate> ranked, chosen;
  for (Proposal& proposal : proposals_) {
    const Box& box = proposal.global ? work.formulation.box : work.domain.Bounds();
    LinearRow row = proposal.sum.RowWithin(kAtMostZero, box, x);
    if (row.range.hi == kInfinity || !CleanCut(row, box)) continue;
    const double norm = row.Norm(), efficacy = row.Violation(x) / norm;
    // Of two equally deep cuts the sparser is cheaper.
    const double score = efficacy / std::pow(row.terms.size(), 0.25);
    if (efficacy > kLeastEfficacy) ranked.push_back({std::move(row), proposal.global, proposal.source, norm, score});
  }
  std::ranges::stable_sort(ranked, std::greater(), &Candidate::score);
  std::vector<std::vector<LinearTerm>> by_column(work.lp.Columns());  // The chosen cuts' unit normals, transposed.
  std::vector<double> cosines;
  for (Candidate& entry : ranked) {
    if (chosen.size() >= most) break;
    const LinearRow& row = entry.row;
    const double dense_entries =
        IsRounding(entry.source) && IsDense(row, work.lp) ? static_cast<double>(row.terms.size()) : 0;
    if (dense_entries > room_for_dense_) continue;
    cosines.assign(chosen.size(), 0);
    for (const LinearTerm& term : row.terms) {
      for (const LinearTerm& other : by_column[term.variable])
        cosines[other.variable] += term.coefficient * other.coefficient;
    }
    if (std::ranges::any_of(cosines, [&](double cosine) { return cosine > kMostParallel * entry.norm; })) continue;
    for (const LinearTerm& term : row.terms) {
      by_column[term.variable].push_back({static_cast<int>(chosen.size()), term.coefficient / entry.norm});
    }
    room_for_dense_ -= dense_entries;
    chosen.push_back(std::move(entry));
  }
  Run::Work() += 0.5 * static_cast<double>(proposals_.size()) + 0.01 * work.lp.Columns();
  return chosen;
}

int CutLoop::Round(Workspace& work) {
  const std::vector<double>& x = x_ = work.lp.X();
  first_row_ = work.lp.Rows();
  sources_.clear();
  const bool at_root = work.relaxation.IsAtRoot();
  proposals_.clear();
  // Separators may try out smaller boxes, whose estimators are not global.
  work.relaxation.SetAtRoot(false);
  Entry* of_tableau = nullptr;
  for (Entry& entry : separators_) {
    if (!entry.active || std::exchange(entry.pause, std::max(0, entry.pause - 1)) > 0) continue;
    entry.debt = std::max(entry.debt - kForgivenInRound, -kLimitOfDebt);
    if (entry.debt > kLimitOfDebt) continue;
    const std::size_t before = proposals_.size();
    entry.separator->Separate(NodeView(work), x, proposals_);
    if (proposals_.size() > before && proposals_.back().source == Technique::kGomoryCuts) of_tableau = &entry;
  }
  work.relaxation.SetAtRoot(at_root);
  if (proposals_.empty()) return 0;
  std::vector<Candidate> chosen = Select(work, x, at_root ? 200 + work.lp.Columns() / 4 : 20 + work.lp.Columns() / 10);
  // Once the room for dense cuts is gone, the rows of the tableau cost much and give nothing.
  if (of_tableau != nullptr) {
    const bool is_of_use = std::ranges::count(chosen, Technique::kGomoryCuts, &Candidate::source) > 0;
    of_tableau->failures = is_of_use ? 0 : of_tableau->failures + 1;
    of_tableau->pause = kPauseForFailure * std::max(0, of_tableau->failures - kForgivenFailures);
  }
  for (Candidate& proposal : chosen) {
    const SharedRow row = std::make_shared<const LinearRow>(std::move(proposal.row));
    work.relaxation.Add({row, proposal.global || at_root},
                        DescribeTechniques()[static_cast<int>(proposal.source)].name);
    ++work.run[proposal.source].yield;
    if (!at_root) sources_.push_back(proposal.source);
    if (at_root && pool_.size() < kLargestPool) pool_.push_back({row, row->Norm(), proposal.source});
  }
  return static_cast<int>(chosen.size());
}

CutLoop::Entry* CutLoop::InTree(Technique source) {
  const auto entry = std::ranges::find(separators_, source, &Entry::in_tree);
  // Subsystem cuts are all that the LP knows of a switched system.
  return entry == separators_.end() || source == Technique::kSubsystemCuts ? nullptr : &*entry;
}

// The gain is shared among the new rows by their duals times their violations.
void CutLoop::Credit(const Workspace& work, double gain) {
  const Lp& lp = work.lp;
  const auto merit = [&](int i) { return std::abs(lp.Duals()[i]) * std::max(0.0, lp.RowAt(i)->Violation(x_)); };
  double total = 0;
  for (int i = first_row_; i < lp.Rows() && !sources_.empty(); ++i) total += merit(i);
  for (int k = 0; k < std::ssize(sources_); ++k) {
    Entry* entry = InTree(sources_[k]);
    if (entry == nullptr) continue;
    entry->debt += kGainForEntries * static_cast<double>(lp.RowAt(first_row_ + k)->terms.size()) / lp.Rows();
    if (std::isnormal(total)) entry->debt -= gain * merit(first_row_ + k) / total;
  }
  sources_.clear();
}

void CutLoop::Seed(Workspace& work, std::span<const double> point) {
  const std::vector<double> x = work.formulation.Lift(point);
  proposals_.clear();
  for (const Entry& entry : separators_) entry.separator->Touch(x, proposals_);
  for (Proposal& proposal : proposals_) {
    LinearRow row = proposal.sum.RowWithin(kAtMostZero, work.formulation.box, x);
    if (row.range.hi == kInfinity || !CleanCut(row, work.formulation.box)) continue;
    work.relaxation.Add({std::make_shared<const LinearRow>(std::move(row)), true}, "a first cut");
  }
}

void CutLoop::Import(LazyRows& cuts) {
  for (const SharedRow& row : cuts.From(imported_)) {
    pool_.push_back({row, row->Norm(), Technique::kColumnGeneration});
    ++imported_;
  }
}

int CutLoop::SeparatePool(Workspace& work) {
  int added = 0;
  std::size_t entries = 0;
  for (PooledCut& cut : pool_) {
    entries += cut.row->terms.size();
    const double efficacy = cut.row->Violation(work.lp.X()) / cut.norm;
    cut.age = efficacy > -1e-9 ? 0 : cut.age + 1;
    if (efficacy <= 10 * kLeastEfficacy) continue;
    if (const Entry* entry = InTree(cut.source); entry != nullptr && entry->debt > 0.5 * kLimitOfDebt) continue;
    work.relaxation.Add({cut.row, true}, "the cut pool");
    ++added;
  }
  std::erase_if(pool_, [](const PooledCut& cut) { return cut.age > kOldestInPool; });
  Run::Work() += 0.002 * static_cast<double>(entries);
  return added;
}

void CutLoop::WithdrawDenseCuts(Workspace& work) {
  std::unordered_set<SharedRow> dense;
  for (const PooledCut& cut : pool_) {
    if (IsRounding(cut.source)) dense.insert(cut.row);
  }
  std::erase_if(pool_, [&](const PooledCut& cut) { return dense.contains(cut.row); });
  work.relaxation.DropCuts(dense);
}

void CutLoop::LeaveRoot(const Workspace& work) {
  std::erase_if(pool_, [&](const PooledCut& cut) { return cut.row->Violation(work.lp.X()) < -1e-6 * cut.norm; });
  Adopt(pool_);
}

void CutLoop::Adopt(Lessons lessons) {
  pool_ = std::move(lessons);
  for (Entry& entry : separators_) {
    // Those cuts are all that the LP knows of a switched system.
    entry.active = entry.in_tree == Technique::kSubsystemCuts ||
                   std::ranges::find(pool_, entry.in_tree, &PooledCut::source) != pool_.end();
  }
}

}  // namespace minlp
