#pragma once

#include <iostream>
#include <sstream>
#include <string>

#include "solver/io/read.h"

namespace minlp::cli {

/// Reads the FILE of a command line, where - is standard input.
inline Model ReadModelArgument(const std::string& file) {
  if (file != "-") return ReadModelFile(file);
  std::ostringstream bytes;
  bytes << std::cin.rdbuf();
  return ReadModel(bytes.view());
}

}  // namespace minlp::cli
