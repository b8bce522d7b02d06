#pragma once

#include <string>
#include <string_view>

namespace minlp::io::nl {

/// Reads the items of an .nl file, text or binary. Every failure is an InputError with the place.
class Scanner {
 public:
  explicit Scanner(std::string_view bytes) : bytes_(bytes) {}

  /// The rest of the current line, without its comment.
  std::string_view Line();
  /// The items from here on are binary.
  void SwitchToBinary(bool big_endian, bool short_opcodes);

  /// Passes spaces and comments, in text only.
  void SkipBlanks();
  bool AtEnd();
  /// The one character that starts a segment, a node or a bound.
  char Key();
  int Opcode();
  int Short();
  int Integer();
  double Real();
  std::string_view Name();
  /// An integer in [0, size).
  int Index(std::size_t size, const char* what);
  /// A number of items, which the rest of the file must be long enough to hold.
  int Count();

  std::size_t size() const { return bytes_.size(); }
  /// Blames the item read last.
  [[noreturn]] void Fail(const std::string& cause) const;

 private:
  std::string_view Take(std::size_t count);
  std::string_view Word();
  template <typename T>
  T Binary();

  std::string_view bytes_;
  std::size_t next_ = 0;
  std::size_t item_ = 0;
  bool binary_ = false;
  bool big_endian_ = false;
  bool short_opcodes_ = false;
};

}  // namespace minlp::io::nl
