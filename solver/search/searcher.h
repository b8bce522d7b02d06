#pragma once

#include "solver/branching/challenger.h"
#include "solver/branching/orbits.h"
#include "solver/branching/selector.h"
#include "solver/cuts/cut_loop.h"
#include "solver/heuristics/schedule.h"
#include "solver/search/plan.h"

namespace minlp {

/// What the threads of one tree share.
struct Tree {
  const Task& task;
  const Plan& plan;
  Formulation& formulation;
  std::span<const Implication> implications;
  Incumbent& incumbent;
  SubSolver sub_solver;                 ///< Empty in a sub-solve.
  class PointSearch* points = nullptr;  ///< Null there too. Only for the first thread.
  Orbits orbits;
  BranchingHistory history{formulation.size()};
};

/// One thread's instance of each part of the search.
struct Searcher {
  Searcher(Tree& tree, int thread)
      : tree(tree),
        work(tree.formulation, tree.task.options, tree.task.run, tree.incumbent, thread),
        cuts(work, tree.implications),
        selector(work, tree.history),
        challenger(work, tree.history, selector),
        heuristics(work, tree.sub_solver, tree.plan.heuristic_generosity),
        guide(tree.plan.make_guide ? tree.plan.make_guide() : nullptr) {}

  Tree& tree;
  Workspace work;
  CutLoop cuts;
  SplitSelector selector;
  Challenger challenger;
  HeuristicSchedule heuristics;
  std::unique_ptr<Guide> guide;
};

}  // namespace minlp
