#pragma once

#include "solver/engines/spin_program.h"

namespace minlp {

/// Takes the products of equations with spins out of the dense costs of a binary model, if that makes them much
/// smaller. They are 0 at feasible points. Models that were convexified, or priced by penalties, have them, and they
/// would drown the true costs in single precision.
void RemovePenalties(SpinModel& model);

}  // namespace minlp
