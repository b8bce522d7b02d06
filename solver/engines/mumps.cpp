#include "solver/engines/mumps.h"

#include <dmumps_c.h>

namespace minlp {
namespace {

enum Job : std::int8_t { kEnd = -2, kStart = -1, kAnalyse = 1, kFactor = 2, kSolve = 3 };
constexpr int kOneProcess = -987654, kSymmetric = 2, kApproximateMinimumFill = 2;
/// The errors that more room for delayed pivots cures.
constexpr int kShortOfIntegers = -8, kShortOfReals = -9;
constexpr int kFirstSparePercent = 50, kMostSparePercent = 3000;
constexpr double kPivotThreshold = 1e-10;

}  // namespace

std::mutex& MumpsMutex() {
  static std::mutex mutex;
  return mutex;
}

struct MumpsFactors::Instance {
  /// Its manual counts from 1.
  int& Control(int number) { return data.icntl[number - 1]; }
  int Information(int number) const { return data.infog[number - 1]; }

  /// Returns the error, which is negative, if there is one.
  int Call(Job job) {
    const std::scoped_lock lock(MumpsMutex());
    data.job = job;
    dmumps_c(&data);
    return Information(1);
  }

  DMUMPS_STRUC_C data{};
  bool is_analysed = false;
};

MumpsFactors::MumpsFactors(int size, std::vector<int> rows, std::vector<int> columns)
    : rows_(std::move(rows)), columns_(std::move(columns)), instance_(std::make_unique<Instance>()) {
  for (int& row : rows_) ++row;
  for (int& column : columns_) ++column;
  Instance& mumps = *instance_;
  mumps.data.par = 1;
  mumps.data.sym = kSymmetric;
  mumps.data.comm_fortran = kOneProcess;
  mumps.Call(kStart);
  // No output, and no step of the analysis that would need the values.
  for (const int number : {1, 2, 3, 4, 6, 8}) mumps.Control(number) = 0;
  mumps.Control(7) = kApproximateMinimumFill;
  mumps.Control(12) = mumps.Control(13) = 1;
  mumps.Control(14) = kFirstSparePercent;
  mumps.data.cntl[0] = kPivotThreshold;
  mumps.data.n = size;
  mumps.data.nnz = std::ssize(rows_);
  mumps.data.irn = rows_.data();
  mumps.data.jcn = columns_.data();
  mumps.is_analysed = mumps.Call(kAnalyse) >= 0;
}

MumpsFactors::~MumpsFactors() { instance_->Call(kEnd); }

std::optional<int> MumpsFactors::Factor(std::span<double> values) {
  Instance& mumps = *instance_;
  mumps.data.a = values.data();
  while (mumps.is_analysed) {
    const int error = mumps.Call(kFactor);
    if (error >= 0) return mumps.Information(12);
    if ((error != kShortOfIntegers && error != kShortOfReals) || mumps.Control(14) > kMostSparePercent) break;
    mumps.Control(14) *= 4;
  }
  return std::nullopt;
}

void MumpsFactors::Solve(std::span<double> right_side) {
  instance_->data.rhs = right_side.data();
  instance_->Call(kSolve);
}

}  // namespace minlp
