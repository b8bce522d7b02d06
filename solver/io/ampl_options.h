#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace minlp::io {

struct Setting {
  std::string name;
  std::string value;
  bool operator==(const Setting&) const = default;
};

/// Splits options as AMPL solvers take them: "a=1 b 2 c = 'x y'". Names come out in lower case.
/// Throws InputError for a name without a value.
std::vector<Setting> SplitAmplOptions(std::string_view text);

/// The option that does what `name` does in Bonmin, Couenne, BARON, Ipopt or Cbc; otherwise `name` itself.
std::string OwnOptionName(const std::string& name);

}  // namespace minlp::io
