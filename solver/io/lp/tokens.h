#pragma once

#include <string_view>

namespace minlp::io::lp {

enum class Section {
  kMinimize,
  kMaximize,
  kConstraints,
  kBounds,
  kIntegers,
  kBinaries,
  kSemicontinuous,
  kSos,
  kUnsupported,
  kEnd
};

struct Token {
  enum Kind { kEndOfText, kSection, kLabel, kName, kNumber, kRelation, kSymbol };
  Kind kind = kEndOfText;
  std::string_view text;  ///< A label's is without its colon.
  Section section = Section::kEnd;
};

/// Splits the text of an LP file. A section's keyword counts only at the start of a line.
class Tokenizer {
 public:
  explicit Tokenizer(std::string_view text) : rest_(text) {}

  Token Next();

 private:
  void SkipBlanks();
  Token Take(Token::Kind kind, std::size_t size);
  std::size_t NameLength() const;

  std::string_view rest_;
  bool at_line_start_ = true;
  bool in_section_ = false;
};

}  // namespace minlp::io::lp
