#include "client/cli/options_manual.h"

#include <fmt/core.h>

#include "solver/model/options.h"

namespace minlp::cli {

std::string OptionsAsText() {
  std::string text;
  for (const OptionDescription& option : DescribeOptions()) {
    text += fmt::format("{} ({}; default {})\n    {}\n", option.name, option.values,
                        option.default_value.empty() ? "none" : option.default_value, option.help);
  }
  return text;
}

std::string OptionsAsMarkdown() {
  std::string text = R"(# Options

<!-- Made from the solver's declarations: build/bin/minlp options --markdown > docs/options.md -->

| Where | How to set one |
|---|---|
| Command line | `minlp solve model.nl --set relative_gap=0.01`; also `--time-limit`, `--threads` and `--method` |
| REST, raw file | `POST /v1/jobs?relative_gap=0.01` |
| REST, JSON, and gRPC | `"options": {"relativeGap": 0.01, "settings": {"branching": "strong"}}` |

The common options have fields in the [`Options` message](../proto/minlp/v1/options.proto), and `settings` takes any
of them by name. An unknown name or a value out of range is refused.

| Option | Values | Default | Meaning |
|---|---|---|---|
)";
  for (const OptionDescription& option : DescribeOptions()) {
    text += fmt::format("| `{}` | {} | {} | {} |\n", option.name, option.values,
                        option.default_value.empty() ? "none" : "`" + option.default_value + "`", option.help);
  }
  return text;
}

}  // namespace minlp::cli
