#pragma once

#include <string>
#include <string_view>

#include "minlp/v1/result.pb.h"
#include "solver/io/nl/header.h"

namespace minlp::io::nl {

/// The header of a file that is about to be solved, in any encoding. Throws InputError if it is no .nl file.
Header HeaderOf(std::string_view bytes);

/// One line with the status, the objective and the bound.
std::string SolveMessage(const v1::Result& result);

/// The text .sol file that answers the .nl file with `header`. It has no duals, which a MINLP lacks.
std::string WriteSolution(const Header& header, const v1::Result& result);

}  // namespace minlp::io::nl
