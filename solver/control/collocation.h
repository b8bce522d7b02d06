#pragma once

#include "solver/control/system.h"
#include "solver/model/run.h"

namespace minlp::control {

struct Collocated {
  Schedule schedule;
  double objective;
};

/// These two solve the system locally, starting from `guess`, by three-point Radau collocation on each of its steps.
/// They return nothing if they find no point that meets the NLP's rows.
///
/// The modes mix freely in each step (partial outer convexification), and the steps keep their proportions.
std::optional<Collocated> SolveRelaxed(const System& system, const Schedule& guess, Run& run);
/// Each step keeps its mode, and each run of steps in one mode stretches on its own.
std::optional<Collocated> SolveInModes(const System& system, const Schedule& guess, Run& run);

}  // namespace minlp::control
