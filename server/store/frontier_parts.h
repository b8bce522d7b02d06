#pragma once

#include "server/store/job_row.h"
#include "server/store/search_news.h"

namespace minlp::server {

/// A number as a column of integers holds it, and back.
std::int64_t ToColumn(double number);
double FromColumn(std::int64_t bits);

/// The stored frontier of a locked job. Whoever changes its size saves the job's row.
class FrontierParts {
 public:
  /// A part's holder is the number of a seat, or this.
  static constexpr std::int64_t kFree = -1;

  struct Part {
    std::int64_t number, holder, delivery, open_nodes, bytes;
    std::int64_t idle_milliseconds;  ///< Since it was written or set free.
    double bound;
  };

  explicit FrontierParts(JobRow& row);

  /// Gives the new job `to` the frontier of `from`, with every part free.
  static void Copy(JobRow& from, JobRow& to);
  static void Delete(JobRow& row);

  /// The lowest bounds first.
  const std::vector<Part>& all() const { return parts_; }
  /// False if a part has gone missing, which would make the rest prove too much.
  bool IsComplete() const;

  void Replace(std::int64_t seat, const SearchCheckpoint& checkpoint, bool replaces_all);
  void RaiseBounds(std::int64_t seat, const Standing& standing);
  void Hand(std::int64_t part, std::int64_t seat, std::int64_t delivery);
  void Free(std::int64_t seat);
  std::string Load(std::int64_t part);

 private:
  void Read();
  void Add(const FrontierPart& part, std::int64_t number, std::int64_t holder);

  JobRow& row_;
  Transaction& transaction_;
  std::vector<Part> parts_;
};

}  // namespace minlp::server
