#include "solver/points/local_tree.h"
#include "solver/presolve/local_solve.h"

namespace minlp {
namespace {

/// A dive needs a dozen local solves, however large the problem is. Its effort doubles until it has enough for them.
constexpr double kFirstEffort = 3, kMostEffort = 50;

/// Dives on local solves of the whole problem, from ever new starts.
class LocalDiving final : public Finder {
 public:
  explicit LocalDiving(Field& field) : field_(field) {}

  bool Search(double budget) override {
    const Problem& problem = field_.problem;
    std::vector<double> start = tree_ ? RandomPoint(field_) : StartingPoint(problem, problem.box);
    if (tree_ && !field_.relaxed.empty() && field_.Uniform() < 0.3) start = field_.relaxed;
    if (!tree_) tree_.emplace(field_, problem);
    if (!tree_->Search(start, effort_ * budget)) effort_ = std::min(2 * effort_, kMostEffort);
    return true;
  }

 private:
  Field& field_;
  std::optional<LocalTree> tree_;
  double effort_ = kFirstEffort;
};

}  // namespace

std::unique_ptr<Finder> MakeLocalDiving(Field& field) {
  return field.integers.empty() || field.problem.IsLinear() ? nullptr : std::make_unique<LocalDiving>(field);
}

}  // namespace minlp
