#include "solver/io/nl/scanner.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include "solver/io/text.h"
#include "solver/model/model.h"

namespace minlp::io::nl {

void Scanner::Fail(const std::string& cause) const {
  if (binary_) throw InputError("byte " + std::to_string(item_) + ": " + cause);
  FailAt(bytes_, item_, cause);
}

void Scanner::SwitchToBinary(bool big_endian, bool short_opcodes) {
  binary_ = true;
  big_endian_ = big_endian;
  short_opcodes_ = short_opcodes;
}

std::string_view Scanner::Take(std::size_t count) {
  item_ = next_;
  if (count > bytes_.size() - next_) Fail("the .nl file ends early");
  next_ += count;
  return bytes_.substr(item_, count);
}

std::string_view Scanner::Line() {
  const std::size_t end = bytes_.find('\n', next_);
  const std::string_view line = Take(end == std::string_view::npos ? end : end + 1 - next_);
  return line.substr(0, line.find('#'));
}

void Scanner::SkipBlanks() {
  while (!binary_ && next_ < bytes_.size() && (IsSpace(bytes_[next_]) || bytes_[next_] == '#')) {
    next_ = bytes_[next_] == '#' ? std::min(bytes_.find('\n', next_), bytes_.size()) : next_ + 1;
  }
}

bool Scanner::AtEnd() {
  SkipBlanks();
  return next_ == bytes_.size();
}

std::string_view Scanner::Word() {
  if (AtEnd()) return Take(1);
  const std::string_view rest = bytes_.substr(next_);
  return Take(std::ranges::find_if(rest, [](char c) { return IsSpace(c) || c == '#'; }) - rest.begin());
}

template <typename T>
T Scanner::Binary() {
  std::array<char, sizeof(T)> raw{};
  std::ranges::copy(Take(sizeof(T)), raw.begin());
  if (big_endian_ != (std::endian::native == std::endian::big)) std::ranges::reverse(raw);
  return std::bit_cast<T>(raw);
}

char Scanner::Key() {
  SkipBlanks();
  return Take(1)[0];
}

int Scanner::Opcode() { return short_opcodes_ ? Short() : Integer(); }

int Scanner::Short() { return binary_ ? Binary<std::int16_t>() : Integer(); }

int Scanner::Integer() {
  if (binary_) return Binary<std::int32_t>();
  const std::string_view word = Word();
  const std::optional<double> value = ParseNumber(word);
  if (!value || *value != std::trunc(*value) || std::abs(*value) > std::numeric_limits<int>::max()) {
    Fail("expected a whole number, found " + Quoted(word));
  }
  return static_cast<int>(*value);
}

double Scanner::Real() {
  if (binary_) return Binary<double>();
  const std::string_view word = Word();
  const std::optional<double> value = ParseNumber(word);
  if (!value) Fail("expected a number, found " + Quoted(word));
  return *value;
}

std::string_view Scanner::Name() { return binary_ ? Take(Count()) : Word(); }

int Scanner::Index(std::size_t size, const char* what) {
  const int index = Integer();
  if (index < 0 || index >= size) {
    Fail(std::string(what) + " " + std::to_string(index) + " is out of range: the header declares " +
         std::to_string(size));
  }
  return index;
}

int Scanner::Count() {
  const int count = Integer();
  if (count < 0 || count > bytes_.size() - next_) {
    Fail("the rest of the file cannot hold " + std::to_string(count) + " items");
  }
  return count;
}

}  // namespace minlp::io::nl
