#pragma once

#include <string>

#include "server/neos/xml_rpc.h"

// What the server tells NEOS clients that it has. Every solver's name leads to the one engine.
namespace minlp::server::neos {

bool IsListedSolver(const std::string& lower_case_name);

Struct Categories();

/// "solver:input" for each pair.
Array SolversIn(const std::string& category);

/// "category:solver:input" for each triple.
Array AllSolvers();

/// The job's XML with slots to fill in.
std::string JobTemplate(const std::string& category, const std::string& solver, const std::string& input);

}  // namespace minlp::server::neos
