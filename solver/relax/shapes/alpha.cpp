// The underestimator of alpha-BB (Adjiman, Dallwig, Floudas and Neumaier, 1998).
#include <mutex>

#include "solver/expr/interval_hessian.h"
#include "solver/expr/tape.h"
#include "solver/model/run.h"
#include "solver/relax/shape.h"

namespace minlp {
namespace {

/// f(x) - sum of alpha (x - lower)(upper - x) lies under f on the box, and is convex once each alpha makes up for what
/// the scaled Gershgorin discs of the interval Hessian allow.
class Alpha final : public Shape {
 public:
  Alpha(const Graph& graph, NodeId root) : enclosure_(graph, root), tape_(graph, {&root, 1}) {
    tape_.RenumberVariables(0);
  }

  double Value(std::span<const double> at) const override {
    const std::scoped_lock lock(mutex_);
    tape_.Evaluate(at);
    return tape_.Value(0);
  }

  bool IsConvex(Side /*side*/, std::span<const Interval> /*ranges*/) const override { return false; }

  void Narrow(Interval& result, std::span<Interval> ranges) const override { result = enclosure_.Values(ranges); }

  bool Estimate(Side side, std::span<const Interval> ranges, Sample sample, std::span<double> plane) const override {
    const std::size_t n = ranges.size();
    const std::vector<Interval> hessian = enclosure_.Hessian(ranges);
    Run::Work() += 0.2 * static_cast<double>(n * n);
    const std::scoped_lock lock(mutex_);
    tape_.Differentiate(sample.at);
    double constant = side * tape_.Value(0), size = std::abs(constant);
    for (std::size_t i = 0; i < n; ++i) {
      const Interval x = ranges[i];
      double least = side == kUnder ? hessian[i * n + i].lo : -hessian[i * n + i].hi;
      for (std::size_t j = 0; j < n && !x.IsPoint(); ++j) {
        if (j != i) least -= TimesEnd(hessian[i * n + j].Magnitude(), ranges[j].Width() / x.Width());
      }
      const double alpha = x.IsPoint() ? 0 : std::max(0.0, -0.5 * least), at = sample.at[i];
      const double slope = side * tape_.Gradient(0)[i] + alpha * (2 * at - x.lo - x.hi);
      const double offset = alpha * (at - x.lo) * (x.hi - at) + slope * at;
      constant -= offset;
      size += std::abs(offset);
      plane[i] = side * slope;
    }
    plane[n] = side * (constant - 1e-14 * size);
    return std::isfinite(size);
  }

 private:
  IntervalHessian enclosure_;
  mutable std::mutex mutex_;
  mutable Tape tape_;
};

}  // namespace

std::unique_ptr<Shape> MakeAlpha(const Graph& graph, NodeId root) { return std::make_unique<Alpha>(graph, root); }

}  // namespace minlp
