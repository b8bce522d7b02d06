#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace minlp::io {

/// Throws an InputError that gives the line and column of `offset` in `text`.
[[noreturn]] void FailAt(std::string_view text, std::size_t offset, const std::string& cause);

/// Throws for `piece`, which is a view into `text`.
[[noreturn]] inline void FailAt(std::string_view text, std::string_view piece, const std::string& cause) {
  FailAt(text, piece.data() - text.data(), cause);
}

/// `text` in quotes for a message: cut short, and with unprintable bytes escaped.
std::string Quoted(std::string_view text);

/// The length of the UTF-8 character that starts `text`, or 0 if none does.
std::size_t Utf8Length(std::string_view text);
bool IsUtf8(std::string_view text);

/// Copies `name`, a view into `text`. Throws if it is not UTF-8, since its code page cannot be known.
std::string CheckedName(std::string_view text, std::string_view name);

inline bool IsSpace(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
inline char Lowercase(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
inline bool IsDigit(char c) { return c >= '0' && c <= '9'; }
inline bool IsLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

inline bool IsOneOf(std::string_view word, std::initializer_list<std::string_view> choices) {
  return std::ranges::find(choices, word) != choices.end();
}

std::string Lowercase(std::string_view text);
std::string_view Trim(std::string_view text);
/// Removes the first line from `text`, and returns it without its end.
std::string_view TakeLine(std::string_view& text);
std::vector<std::string_view> SplitWords(std::string_view text);

/// The number that all of `text` spells, which may be an infinity but not NaN.
std::optional<double> ParseNumber(std::string_view text);
/// The shortest text that reads back as `value`.
std::string FormatNumber(double value);

}  // namespace minlp::io
