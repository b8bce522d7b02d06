#pragma once

#include "solver/tighten/probing.h"

namespace minlp {

/// Where one of several binaries is taken, and each holds a column to a range, adds rows that blend those ranges.
/// Returns their number.
int AddChoiceRows(Formulation& formulation, std::span<const Implication> implications);

}  // namespace minlp
