// How a relaxation is kept for an open node, in a few hundred bytes. The root's cuts take a bit each. A plane is kept
// as its recipe, which is its term, side and point, and is made anew for the box of the node that loads it.
#include "solver/model/packing.h"
#include "solver/relax/relaxation.h"

namespace minlp {
namespace {

/// A recipe's point is spelled out, or is one of the four corners of two ranges.
constexpr int kSpelledOut = 4, kKindsOfPoint = 5;

int CornerOf(std::span<const double> at, std::span<const Interval> ranges) {
  if (at.size() > 2) return kSpelledOut;
  int corner = 0;
  for (std::size_t k = 0; k < at.size(); ++k) {
    if (at[k] != ranges[k].lo && at[k] != ranges[k].hi) return kSpelledOut;
    corner |= at[k] == ranges[k].lo ? 0 : 1 << k;
  }
  return corner;
}

float AsFloat(double value) { return static_cast<float>(std::clamp(value, -3e38, 3e38)); }

}  // namespace

struct Relaxation::Recipe {
  const Term& term;
  Side side;
  int corner;
  std::string_view text, numbers;
};

std::string Relaxation::WriteRecipe(const Term& term, Side side, double result) {
  anchor_ = at_;
  term.shape->Anchor(plane_, anchor_);
  const int corner = term.shape->IsCone() ? kSpelledOut : CornerOf(anchor_, ranges_);
  std::string recipe;
  Packer out(recipe);
  out.PutCount((2 * (&term - formulation_.terms.data()) + (side == kUnder ? 0 : 1)) * kKindsOfPoint + corner);
  if (corner != kSpelledOut) return recipe;
  for (const double value : anchor_) out.Put(AsFloat(value));
  if (term.shape->IsCone()) out.Put(AsFloat(result));
  return recipe;
}

Relaxation::Recipe Relaxation::ReadRecipe(std::string_view bytes) const {
  Unpacker in(bytes);
  const std::uint64_t head = in.TakeCount();
  const Term& term = formulation_.terms[head / kKindsOfPoint / 2];
  const int corner = static_cast<int>(head % kKindsOfPoint);
  const std::size_t count = corner == kSpelledOut ? term.arguments.size() + (term.shape->IsCone() ? 1 : 0) : 0;
  const std::string_view numbers = in.Rest().substr(0, count * sizeof(float));
  return {term, head / kKindsOfPoint % 2 == 0 ? kUnder : kOver, corner,
          bytes.substr(0, bytes.size() - in.Rest().size() + numbers.size()), numbers};
}

void Relaxation::Follow(const Recipe& recipe) {
  const Term& term = recipe.term;
  term.RangesOn(BoxFor(term, recipe.side), ranges_);
  Unpacker numbers(recipe.numbers);
  at_.clear();
  for (const Interval& range : ranges_) {
    const double end = (recipe.corner >> at_.size() % 2 & 1) == 0 ? range.lo : range.hi;
    at_.push_back(recipe.corner == kSpelledOut ? range.Clamp(numbers.Take<float>()) : end);
  }
  Run::Work() += 0.2;
  if (std::ranges::any_of(at_, [](double value) { return std::isinf(value); })) return;
  const double result = term.shape->IsCone() ? numbers.Take<float>() : term.shape->Value(at_);
  if (MakePlane(term, recipe.side, result)) AddPlane(term, recipe.side, std::string(recipe.text));
}

void Relaxation::KeepAsRootCuts() {
  auto root = std::make_shared<RootCuts>();
  for (int i = fixed_rows_; i < lp_.Rows(); ++i) {
    const auto [entry, is_new] = root->places.emplace(lp_.RowAt(i).get(), root->rows.size());
    if (is_new) root->rows.push_back(lp_.RowAt(i));
    cuts_[i - fixed_rows_] = {.global = true, .root_place = entry->second};
  }
  root_ = std::move(root);
}

std::shared_ptr<const Relaxation::Snapshot> Relaxation::Capture() {
  lp_.GetBasis(basis_);
  packed_.clear();
  Packer out(packed_);
  for (int k = 0; k < lp_.Columns() + fixed_rows_; ++k) {
    out.PutBit(basis_[k] == Position::kBasic);
    if (k < lp_.Columns() && basis_[k] != Position::kBasic) out.PutBit(basis_[k] == Position::kUpper);
  }
  flags_.assign(root_->rows.size(), 0);
  std::string recipes;
  std::vector<Cut> others;
  for (int i = fixed_rows_; i < lp_.Rows(); ++i) {
    const CutState& cut = cuts_[i - fixed_rows_];
    if (basis_[lp_.Columns() + i] == Position::kBasic) continue;
    if (cut.root_place >= 0) {
      flags_[cut.root_place] = 1;
    } else if (cut.recipe.empty()) {
      others.push_back({lp_.RowAt(i), cut.global});
    } else {
      recipes += cut.recipe;
    }
  }
  for (const char tight : flags_) out.PutBit(tight != 0);
  packed_ += recipes;
  others.shrink_to_fit();
  return std::make_shared<const Snapshot>(Snapshot{packed_, std::move(others)});
}

void Relaxation::Load(const Snapshot& snapshot, const Box& box) {
  SetBox(box);
  Unpacker in(snapshot.bytes);
  basis_.resize(lp_.Columns() + fixed_rows_);
  for (int k = 0; k < basis_.size(); ++k) {
    basis_[k] = in.TakeBit()                         ? Position::kBasic
                : k >= lp_.Columns() || in.TakeBit() ? Position::kUpper
                                                     : Position::kLower;
  }

  // What the LP holds already need not be added. A row goes by its address, and a global plane by its recipe's hash.
  std::vector<std::pair<std::size_t, int>> held;
  const auto key_of = [](const SharedRow& row) { return std::hash<SharedRow>()(row); };
  const std::hash<std::string_view> hash;
  for (int k = 0; k < cuts_.size(); ++k) {
    const CutState& cut = cuts_[k];
    if (cut.global || cut.recipe.empty())
      held.emplace_back(cut.recipe.empty() ? key_of(lp_.RowAt(fixed_rows_ + k)) : hash(cut.recipe), k);
  }
  std::ranges::sort(held);
  std::vector<char> wanted(cuts_.size(), 0);
  const auto find = [&](std::size_t key, bool is_plane) {
    const auto found = std::ranges::lower_bound(held, std::pair(key, 0));
    if (found == held.end() || found->first != key || cuts_[found->second].recipe.empty() == is_plane) return false;
    wanted[found->second] = 1;
    return true;
  };
  std::vector<Cut> missing_cuts;
  for (const SharedRow& row : root_->rows) {
    if (in.TakeBit() && !find(key_of(row), false)) missing_cuts.push_back({row, true});
  }
  for (const Cut& cut : snapshot.cuts) {
    if (!find(key_of(cut.row), false)) missing_cuts.push_back(cut);
  }
  std::vector<Recipe> missing_planes;
  for (std::string_view rest = in.Rest(); !rest.empty();) {
    const Recipe recipe = ReadRecipe(rest);
    rest.remove_prefix(recipe.text.size());
    if (!recipe.term.convex.Has(recipe.side) || !find(hash(recipe.text), true)) missing_planes.push_back(recipe);
  }

  flags_.assign(lp_.Rows(), 0);
  for (int k = 0; k < cuts_.size(); ++k) {
    if (wanted[k] != 0 || (cuts_[k].global && ++cuts_[k].idle <= kCutPatience)) {
      basis_.push_back(wanted[k] != 0 ? Position::kUpper : Position::kBasic);
    } else {
      flags_[fixed_rows_ + k] = 1;
    }
  }
  RemoveFlagged();
  for (Cut& cut : missing_cuts) Add(std::move(cut), nullptr);
  for (const Recipe& recipe : missing_planes) Follow(recipe);
  basis_.resize(lp_.Columns() + lp_.Rows(), Position::kUpper);
  lp_.SetBasis(basis_);
}

}  // namespace minlp
