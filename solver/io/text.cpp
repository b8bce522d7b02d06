#include "solver/io/text.h"

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <charconv>
#include <cmath>

#include "solver/model/model.h"

namespace minlp::io {

void FailAt(std::string_view text, std::size_t offset, const std::string& cause) {
  const std::string_view before = text.substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  const auto starts_character = [](unsigned char c) { return (c & 0xC0) != 0x80; };
  throw InputError("line " + std::to_string(std::ranges::count(before, '\n') + 1) + ", column " +
                   std::to_string(std::ranges::count_if(line, starts_character) + 1) + ": " + cause);
}

std::size_t Utf8Length(std::string_view text) {
  namespace utf = boost::locale::utf;
  const auto* next = text.begin();
  const utf::code_point point = utf::utf_traits<char>::decode(next, text.end());
  return point == utf::illegal || point == utf::incomplete ? 0 : next - text.begin();
}

bool IsUtf8(std::string_view text) {
  while (const std::size_t length = Utf8Length(text)) text.remove_prefix(length);
  return text.empty();
}

std::string CheckedName(std::string_view text, std::string_view name) {
  if (!IsUtf8(name)) FailAt(text, name, "the name " + Quoted(name) + " is not UTF-8: save the file as UTF-8");
  return std::string(name);
}

std::string Quoted(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  constexpr std::string_view kHex = "0123456789abcdef";
  std::string quoted = "'";
  while (!text.empty() && quoted.size() < kLongest) {
    const auto first = static_cast<unsigned char>(text[0]);
    const std::size_t length = first < ' ' || first == 0x7F ? 0 : Utf8Length(text);
    quoted +=
        length > 0 ? std::string(text.substr(0, length)) : std::string{'\\', 'x', kHex[first / 16], kHex[first % 16]};
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return quoted + (text.empty() ? "'" : "...'");
}

std::string Lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = Lowercase(c);
  return lower;
}

std::string_view Trim(std::string_view text) {
  while (!text.empty() && IsSpace(text.front())) text.remove_prefix(1);
  while (!text.empty() && IsSpace(text.back())) text.remove_suffix(1);
  return text;
}

std::string_view TakeLine(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

std::vector<std::string_view> SplitWords(std::string_view text) {
  std::vector<std::string_view> words;
  for (text = Trim(text); !text.empty(); text = Trim(text.substr(words.back().size()))) {
    words.emplace_back(text.begin(), std::ranges::find_if(text, IsSpace));
  }
  return words;
}

std::optional<double> ParseNumber(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error == std::errc::invalid_argument || end != text.end() || std::isnan(value)) return std::nullopt;
  // Out of range, from_chars does not say whether the number is tiny or huge.
  return error == std::errc() ? value : std::strtod(std::string(text).c_str(), nullptr);
}

std::string FormatNumber(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.begin(), buffer.end(), value + 0.0).ptr};
}

}  // namespace minlp::io
