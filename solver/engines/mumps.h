#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

namespace minlp {

/// MUMPS and the BLAS under it have global state, so whoever calls either, through Ipopt too, holds this.
std::mutex& MumpsMutex();

/// Factors a sparse symmetric matrix by MUMPS, whose dense kernels pay where the factor has large dense blocks.
class MumpsFactors {
 public:
  /// Analyses the pattern, of which one triangle is given. Rows and columns count from 0.
  MumpsFactors(int size, std::vector<int> rows, std::vector<int> columns);
  MumpsFactors(const MumpsFactors&) = delete;
  MumpsFactors& operator=(const MumpsFactors&) = delete;
  ~MumpsFactors();

  /// Returns the number of negative eigenvalues, or nothing if the matrix is singular or memory is short.
  std::optional<int> Factor(std::span<double> values);
  void Solve(std::span<double> right_side);

 private:
  struct Instance;

  std::vector<int> rows_, columns_;
  std::unique_ptr<Instance> instance_;
};

}  // namespace minlp
