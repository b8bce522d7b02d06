#include "solver/cuts/separator.h"
#include "solver/engines/milp.h"

namespace minlp {
namespace {

/// Cgl's families, which share one copy of the LP.
class CglSeparator final : public Separator {
 public:
  explicit CglSeparator(std::vector<Technique> families) : families_(std::move(families)) {}

  void Separate(Workspace& work, std::span<const double> x, std::vector<Proposal>& found) override {
    if (work.Fractional(x).empty()) return;
    CglCuts cgl(work.lp, work.relaxation.FixedRows(), work.formulation.integer, work.run);
    for (const Technique family : families_) {
      if (work.run.ShouldStop()) return;
      const ScopedCount count(work.run[family]);
      for (LinearRow& row : cgl.Generate(family)) {
        if (row.terms.size() > 50 + 0.1 * work.lp.Columns() || row.range.IsBounded()) continue;
        row.range = row.range + 1e-9 * Interval{-1, 1};
        found.push_back({std::move(row), false, family});
      }
    }
  }

 private:
  std::vector<Technique> families_;
};

}  // namespace

std::unique_ptr<Separator> MakeCglSeparator(const Formulation& formulation, const Options& options) {
  using enum Technique;
  std::vector families{kCoverCuts, kFlowCuts, kCliqueCuts};
  std::erase_if(families, [&](Technique family) { return !options.Uses(family); });
  // Cgl cannot be interrupted.
  if (families.empty() || formulation.size() + formulation.rows.size() > 30000) return nullptr;
  return std::make_unique<CglSeparator>(std::move(families));
}

}  // namespace minlp
