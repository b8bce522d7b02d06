#include <CglClique.hpp>
#include <CglFlowCover.hpp>
#include <CglGMI.hpp>
#include <CglKnapsackCover.hpp>
#include <CglMixedIntegerRounding2.hpp>
#include <OsiCuts.hpp>

#include "solver/engines/coin.h"
#include "solver/engines/milp.h"

namespace minlp {
namespace {

std::unique_ptr<CglCutGenerator> MakeGenerator(Technique family) {
  switch (family) {
    case Technique::kGomoryCuts:
      return std::make_unique<CglGMI>();
    case Technique::kMirCuts:
      return std::make_unique<CglMixedIntegerRounding2>(3, true, 1);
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

CglCuts::CglCuts(const Lp& lp, std::span<const char> integer, Run& run) {
  if (lp.Rows() == 0 || !FitsClp(lp)) return;
  solver_ = std::make_unique<Solver>();
  OsiClpSolverInterface& osi = solver_->osi;
  LoadIntoOsi(lp, integer, run, osi);
  Basis basis;
  lp.GetBasis(basis);
  using Status = CoinWarmStartBasis::Status;
  // Osi's slack is the negative of the row's activity.
  constexpr std::array kOfColumn{Status::basic, Status::atLowerBound, Status::atUpperBound, Status::isFree};
  constexpr std::array kOfRow{Status::basic, Status::atUpperBound, Status::atLowerBound, Status::isFree};
  CoinWarmStartBasis start;
  start.setSize(lp.Columns(), lp.Rows());
  for (int j = 0; j < lp.Columns(); ++j) start.setStructStatus(j, kOfColumn[static_cast<int>(basis[j])]);
  for (int i = 0; i < lp.Rows(); ++i) start.setArtifStatus(i, kOfRow[static_cast<int>(basis[lp.Columns() + i])]);
  osi.setWarmStart(&start);
  osi.setIntParam(OsiMaxNumIteration, 1000);
  osi.resolve();
  Run::Work() += 200 + 0.5 * osi.getNumElements();
  if (!osi.isProvenOptimal()) solver_.reset();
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
