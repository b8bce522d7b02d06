#pragma once

#include <array>

#include "solver/expr/function.h"

namespace minlp {

/// A part of a function's domain on which it is monotone, and convex or concave.
struct Piece {
  Interval x;
  double left, right;  ///< The limits of the function at the two ends.

  double Inside() const {
    if (x.IsBounded()) return x.Center();
    if (x.lo > -kInfinity) return x.lo + 1 + 1e-9 * std::abs(x.lo);
    return x.hi < kInfinity ? x.hi - 1 - 1e-9 * std::abs(x.hi) : 0;
  }
};

/// An interval, cut to a function's domain and split at its breaks.
class Pieces {
 public:
  Pieces(const Function& function, Interval x, double p) {
    x = Intersect(x, function.Domain(p));
    if (x.IsEmpty()) return;
    if (x.IsPoint()) {
      const double value = function.Value(x.lo, p);
      if (std::isfinite(value)) pieces_[count_++] = {x, value, value};
      return;
    }
    for (double lo = x.lo; lo < x.hi;) {
      const double hi = std::min(x.hi, function.NextBreak(lo, p));
      if (count_ == pieces_.size() || !(hi > lo)) {
        complete_ = false;
        return;
      }
      pieces_[count_++] = {{lo, hi}, function.Limit(lo, 1, p), function.Limit(hi, -1, p)};
      lo = hi;
    }
  }

  /// False if there were too many breaks to list.
  bool IsComplete() const { return complete_; }
  /// True if the function has no pole or jump inside.
  bool IsContinuous() const {
    for (int k = 1; k < count_; ++k) {
      if (!std::isfinite(pieces_[k].left) || pieces_[k].left != pieces_[k - 1].right) return false;
    }
    return complete_;
  }
  std::span<const Piece> All() const { return {pieces_.data(), count_}; }

 private:
  std::array<Piece, 10> pieces_;
  std::size_t count_ = 0;
  bool complete_ = true;
};

}  // namespace minlp
