#include "solver/methods/guides.h"

#include "solver/methods/taylor.h"
#include "solver/presolve/local_solve.h"

namespace minlp {
namespace {

/// The node's integers, with the problem's own bounds elsewhere: those that a cutoff gave may leave no interior.
Box BoxOfNode(const Workspace& work) {
  Box box = work.problem.box;
  for (const int j : work.integers) box[j] = work.domain[j];
  for (const OrderedSet& set : work.problem.sets) {
    for (const int j : set.columns) box[j] = work.domain[j];
  }
  return box;
}

class NlpGuide final : public Guide {
 public:
  explicit NlpGuide(int interval) : interval_(interval) {}

  std::vector<double> PointAt(Workspace& work, bool /*diving*/) override {
    if (calls_++ % interval_ != 0) return {};
    const Box box = BoxOfNode(work);
    const std::vector<double> start = last_.empty() ? work.lp.X() : last_;
    NlpResult result = SolveLocally(work.problem, box, start, work.run);
    if (result.status == NlpStatus::kLocallyOptimal) return last_ = std::move(result.x);
    return MinimizeViolation(work.problem, box, start, work.run);
  }

 private:
  int interval_;
  std::int64_t calls_ = 0;
  std::vector<double> last_;
};

class QpGuide final : public Guide {
 public:
  std::vector<double> PointAt(Workspace& work, bool diving) override {
    const Box box = BoxOfNode(work);
    if (diving && model_) return SolveLocally(*model_, box, work.lp.X(), work.run).x;
    Problem node = work.problem;
    node.box = box;
    NlpResult result = SolveNlp(node, work.lp.X(), 200, work.run);
    model_.reset();
    if (result.status == NlpStatus::kLocallyOptimal) model_ = SecondOrderModel(work.problem, result.x, result.duals);
    return std::move(result.x);
  }

 private:
  std::optional<Problem> model_;
};

}  // namespace

std::unique_ptr<Guide> MakeNlpGuide(int interval) { return std::make_unique<NlpGuide>(interval); }

std::unique_ptr<Guide> MakeQpGuide() { return std::make_unique<QpGuide>(); }

}  // namespace minlp
