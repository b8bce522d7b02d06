#pragma once

#include "client/cli/command_line.h"

namespace minlp::cli {

/// Writes `command`'s model in another format, to a file or to standard output.
void ConvertModel(const Command& command);

}  // namespace minlp::cli
