#pragma once

#include <string>

namespace minlp::cli {

/// Every option with its values, default and help, for a terminal.
std::string OptionsAsText();

/// The same as the page docs/options.md.
std::string OptionsAsMarkdown();

}  // namespace minlp::cli
