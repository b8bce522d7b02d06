#pragma once

#include <Eigen/SparseCholesky>

namespace minlp {

using SparseMatrix = Eigen::SparseMatrix<double>;

/// Eigen's L D L' of a lower triangle. It cannot be interrupted, so it says beforehand what it will cost.
class SparseLdl : public Eigen::SimplicialLDLT<SparseMatrix> {
 public:
  /// False if factoring would take more than a second or two.
  bool Analyse(const SparseMatrix& matrix) {
    constexpr double kMostEffort = 2e9;
    analyzePattern(matrix);
    return Effort() <= kMostEffort;
  }
  /// In multiplications.
  double Effort() const { return m_nonZerosPerCol.cast<double>().squaredNorm(); }
};

}  // namespace minlp
