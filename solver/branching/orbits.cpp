#include "solver/branching/orbits.h"

#include <algorithm>
#include <limits>

namespace minlp {

namespace {

constexpr std::size_t kMostSymmetries = std::numeric_limits<SymmetrySet>::digits;

bool Has(SymmetrySet set, std::size_t k) { return (set >> k) % 2 == 1; }

}  // namespace

// A branch ends each generator that moves its column. Conjugates outlast that: from the swaps of neighbouring machines
// they give the swaps of any two.
Orbits::Orbits(std::vector<std::vector<int>> generators) : images_(std::move(generators)) {
  images_.resize(std::min(images_.size(), kMostSymmetries));
  const std::size_t given = images_.size();
  for (std::size_t k = 0; k < images_.size(); ++k) {
    for (std::size_t g = 0; g < given && images_.size() < kMostSymmetries; ++g) {
      std::vector<int> conjugate(images_[k].size());
      for (std::size_t j = 0; j < conjugate.size(); ++j) conjugate[images_[g][j]] = images_[g][images_[k][j]];
      if (std::ranges::find(images_, conjugate) == images_.end()) images_.push_back(std::move(conjugate));
    }
  }
}

std::vector<int> Orbits::MatesOf(int column, SymmetrySet set) const {
  if (!IsKnown(column) || set == 0) return {};
  std::vector<int> orbit{column};
  for (std::size_t next = 0; next < orbit.size(); ++next) {
    for (std::size_t k = 0; k < images_.size(); ++k) {
      const int image = images_[k][orbit[next]];
      if (Has(set, k) && std::ranges::find(orbit, image) == orbit.end()) orbit.push_back(image);
    }
  }
  return {orbit.begin() + 1, orbit.end()};
}

SymmetrySet Orbits::Keeping(int column, SymmetrySet set) const {
  SymmetrySet kept = 0;
  for (std::size_t k = 0; k < images_.size() && IsKnown(column); ++k) {
    if (images_[k][column] == column) kept |= SymmetrySet{1} << k;
  }
  return kept & set;
}

}  // namespace minlp
