#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace minlp::simplex {

/// Smaller entries of a solve are noise.
inline constexpr double kZero = 1e-14, kLeastOfSum = 1e-13;
/// A pivot of a factorisation is at least the first, and at least the second share of the largest entry of its column.
inline constexpr double kSmallestPivot = 1e-11, kPivotThreshold = 0.1;

struct Entry {
  int index;
  double value;
};

/// The constraint matrix, both ways. Variable n + i is the slack of row i, and its column is the unit vector.
struct Matrix {
  std::vector<std::vector<Entry>> columns, rows;
};

/// A list that a loop can filter into without a branch: it writes every entry, and steps past those that it keeps.
class Entries {
 public:
  const Entry* begin() const { return storage_.data(); }
  const Entry* end() const { return storage_.data() + size_; }
  std::size_t size() const { return size_; }
  const Entry& operator[](std::size_t k) const { return storage_[k]; }

  void Truncate(std::size_t size) { size_ = size; }
  /// The end of the list, with room for `count` more. EndAt then says how far the list goes.
  Entry* Room(std::size_t count) {
    if (size_ + count >= storage_.size()) storage_.resize(2 * (size_ + count) + 1);
    return storage_.data() + size_;
  }
  void EndAt(const Entry* end) { size_ = end - storage_.data(); }
  void Push(Entry entry) {
    *Room(1) = entry;
    ++size_;
  }

 private:
  std::vector<Entry> storage_;
  std::size_t size_ = 0;
};

/// Adds up sparse vectors, in time that goes by their entries and not by their length.
class SparseSum {
 public:
  void Fit(std::size_t length) { values_.resize(std::max(length, values_.size())); }

  void Add(std::span<const Entry> entries, double factor) {
    if (count_ + entries.size() >= touched_.size()) touched_.resize(2 * (count_ + entries.size()) + 1);
    int* next = touched_.data() + count_;
    double* values = values_.data();
    for (const Entry& entry : entries) {
      const double old = values[entry.index];
      *next = entry.index;
      next += std::bit_cast<std::uint64_t>(old) == 0 ? 1 : 0;
      values[entry.index] = old + factor * entry.value;
    }
    count_ = next - touched_.data();
  }

  /// Appends the sum to `list`, with `offset` on each index and only where `keeps` that index, and starts anew.
  template <typename Keeps>
  void MoveTo(Entries& list, int offset, Keeps keeps) {
    Entry* next = list.Room(count_);
    double* values = values_.data();
    // An entry that passed through zero is listed twice, and is zero the second time.
    for (const int i : std::span(touched_).first(count_)) {
      const double value = values[i];
      values[i] = 0;
      *next = {offset + i, value};
      next += static_cast<int>(std::abs(value) > kLeastOfSum) & static_cast<int>(keeps(offset + i));
    }
    list.EndAt(next);
    count_ = 0;
  }

 private:
  std::vector<double> values_;
  std::vector<int> touched_;
  std::size_t count_ = 0;
};

inline std::uint64_t Bit(int k) { return std::uint64_t{1} << (k & 63); }
inline int WordsFor(int bits) { return (bits + 63) / 64; }

template <typename Visit>
void ForBits(const std::uint64_t* words, int count, Visit visit) {
  for (int w = 0; w < count; ++w) {
    for (std::uint64_t bits = words[w]; bits != 0; bits &= bits - 1) visit(64 * w + std::countr_zero(bits));
  }
}

}  // namespace minlp::simplex
