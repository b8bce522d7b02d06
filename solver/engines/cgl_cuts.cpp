#include <CglClique.hpp>
#include <CglFlowCover.hpp>
#include <CglKnapsackCover.hpp>
#include <OsiCuts.hpp>

#include "solver/engines/coin.h"
#include "solver/engines/milp.h"

namespace minlp {
namespace {

std::unique_ptr<CglCutGenerator> MakeGenerator(Technique family) {
  switch (family) {
    case Technique::kCoverCuts:
      return std::make_unique<CglKnapsackCover>();
    case Technique::kFlowCuts:
      return std::make_unique<CglFlowCover>();
    default: {
      auto clique = std::make_unique<CglClique>();
      clique->setStarCliqueReport(false);
      clique->setRowCliqueReport(false);
      return clique;
    }
  }
}

}  // namespace

struct CglCuts::Solver {
  OsiClpSolverInterface osi;
};

CglCuts::CglCuts(const Lp& lp, int rows, std::span<const char> integer, Run& run) {
  if (rows == 0 || !FitsClp(lp)) return;
  solver_ = std::make_unique<Solver>();
  LoadIntoOsi(lp, rows, integer, run, solver_->osi);
  solver_->osi.setColSolution(lp.X().data());
  Run::Work() += 100 + 0.2 * solver_->osi.getNumElements();
}

CglCuts::~CglCuts() = default;

std::vector<LinearRow> CglCuts::Generate(Technique family) {
  if (!solver_) return {};
  OsiCuts cuts;
  try {
    MakeGenerator(family)->generateCuts(solver_->osi, cuts);
  } catch (const CoinError&) {
    return {};
  }
  Run::Work() += 50 + 0.3 * solver_->osi.getNumElements();
  std::vector<LinearRow> rows;
  for (int k = 0; k < cuts.sizeRowCuts(); ++k) {
    const OsiRowCut& cut = cuts.rowCut(k);
    LinearRow& row = rows.emplace_back();
    row.range = {cut.lb() > -1e19 ? cut.lb() : -kInfinity, cut.ub() < 1e19 ? cut.ub() : kInfinity};
    for (int e = 0; e < cut.row().getNumElements(); ++e) {
      row.terms.push_back({cut.row().getIndices()[e], cut.row().getElements()[e]});
    }
  }
  return rows;
}

}  // namespace minlp
