#pragma once

#include "client/cli/command_line.h"
#include "solver/model/model.h"
#include "solver/model/result.h"

namespace minlp::cli {

/// Solves on this machine with `command`'s options, under a live table on standard error. Ctrl-C stops it.
Result SolveHere(const Model& model, const Command& command);

}  // namespace minlp::cli
