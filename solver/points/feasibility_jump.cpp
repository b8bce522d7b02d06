#include "solver/points/jump.h"

namespace minlp {
namespace {

/// Jumps from the point nearest to zero, and later from random ones.
class FeasibilityJump final : public Finder {
 public:
  explicit FeasibilityJump(Field& field) : field_(field) {}

  bool Search(double budget) override {
    const Problem& problem = field_.problem;
    std::vector<double> start = RandomPoint(field_);
    const bool from_zero = calls_++ % 2 == 0;
    for (int j = 0; j < problem.size(); ++j) {
      if (from_zero && (problem.columns[j].integer || calls_ == 1)) start[j] = 0;
      start[j] = problem.box[j].Clamp(problem.columns[j].integer ? std::round(start[j]) : start[j]);
    }
    if (!jump_) jump_.emplace(field_);
    jump_->From(start, budget);
    return true;
  }

 private:
  Field& field_;
  std::optional<Jump> jump_;
  int calls_ = 0;
};

}  // namespace

std::unique_ptr<Finder> MakeFeasibilityJump(Field& field) {
  return field.integers.empty() ? nullptr : std::make_unique<FeasibilityJump>(field);
}

}  // namespace minlp
