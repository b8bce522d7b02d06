#pragma once

#include <span>

#include "client/cli/command_line.h"

// The protocol by which AMPL, Pyomo and JuMP call a solver: minlp STUB -AMPL [KEY=VALUE]...
namespace minlp::cli {

bool IsAmplCall(std::span<char*> arguments);

/// A solve of STUB.nl, with the options in the variable minlp_options and then those among the arguments.
Command ParseAmplCall(std::span<char*> arguments);

/// Writes STUB.sol, and prints its message.
void AnswerAmplCall(const v1::Result& result, const Command& command);

}  // namespace minlp::cli
