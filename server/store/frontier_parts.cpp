#include "server/store/frontier_parts.h"

#include <algorithm>
#include <bit>

namespace minlp::server {

std::int64_t ToColumn(double number) { return std::bit_cast<std::int64_t>(number); }
double FromColumn(std::int64_t bits) { return std::bit_cast<double>(bits); }

FrontierParts::FrontierParts(JobRow& row) : row_(row), transaction_(row.transaction()) { Read(); }

void FrontierParts::Read() {
  parts_.clear();
  if (row_.frontier_bytes() == 0) return;
  for (const Row& row :
       transaction_.Query("SELECT part, holder, delivery, open_nodes, bytes, " + transaction_.dialect().now +
                              " - since, bound FROM parts WHERE number = $1",
                          {row_.number()})) {
    parts_.push_back({row[0].integer, row[1].integer, row[2].integer, row[3].integer, row[4].integer, row[5].integer,
                      FromColumn(row[6].integer)});
  }
  std::ranges::sort(parts_, {}, [](const Part& part) { return std::pair(part.bound, part.number); });
}

void FrontierParts::Copy(JobRow& from, JobRow& to) {
  const Parameters numbers{from.number(), to.number()};
  to.transaction().Query("INSERT INTO parts SELECT $2, part, -1, 0, open_nodes, bytes, " +
                             to.transaction().dialect().now + ", bound FROM parts WHERE number = $1",
                         numbers);
  to.transaction().Query("INSERT INTO frontiers SELECT $2, part, frontier FROM frontiers WHERE number = $1", numbers);
  to.set_frontier_bytes(from.frontier_bytes());
}

void FrontierParts::Delete(JobRow& row) {
  row.transaction().Query("DELETE FROM parts WHERE number = $1", {row.number()});
  row.set_frontier_bytes(0);
}

bool FrontierParts::IsComplete() const {
  std::int64_t bytes = 0;
  for (const Part& part : parts_) bytes += part.bytes;
  return bytes == row_.frontier_bytes();
}

void FrontierParts::Add(const FrontierPart& part, std::int64_t number, std::int64_t holder) {
  const std::int64_t bytes = std::ssize(part.frontier);
  transaction_.Query("INSERT INTO parts VALUES ($1, $2, $3, 0, $4, $5, " + transaction_.dialect().now + ", $6)",
                     {row_.number(), number, holder, part.open_nodes, bytes, ToColumn(part.bound)});
  transaction_.Query("INSERT INTO frontiers VALUES ($1, $2, $3)", {row_.number(), number, Bytes{part.frontier}});
  row_.set_frontier_bytes(row_.frontier_bytes() + bytes);
}

void FrontierParts::Replace(std::int64_t seat, const SearchCheckpoint& checkpoint, bool replaces_all) {
  std::int64_t last = 0;
  for (const Part& part : parts_) last = std::max(last, part.number);
  if (replaces_all) {
    Delete(row_);
  } else {
    for (const Row& gone :
         transaction_.Query("DELETE FROM parts WHERE number = $1 AND holder = $2 AND delivery <= $3 RETURNING bytes",
                            {row_.number(), seat, checkpoint.deliveries})) {
      row_.set_frontier_bytes(row_.frontier_bytes() - gone[0].integer);
    }
  }
  Add(checkpoint.kept, ++last, seat);
  for (const FrontierPart& given : checkpoint.given) Add(given, ++last, kFree);
  Read();
}

void FrontierParts::RaiseBounds(std::int64_t seat, const Standing& standing) {
  for (Part& part : parts_) {
    if (part.holder != seat || part.delivery > standing.deliveries || !(part.bound < standing.bound)) continue;
    part.bound = standing.bound;
    transaction_.Query("UPDATE parts SET bound = $3 WHERE number = $1 AND part = $2",
                       {row_.number(), part.number, ToColumn(part.bound)});
  }
  std::ranges::stable_sort(parts_, {}, &Part::bound);
}

void FrontierParts::Hand(std::int64_t part, std::int64_t seat, std::int64_t delivery) {
  transaction_.Query("UPDATE parts SET holder = $3, delivery = $4 WHERE number = $1 AND part = $2",
                     {row_.number(), part, seat, delivery});
  Part& entry = *std::ranges::find(parts_, part, &Part::number);
  entry.holder = seat;
  entry.delivery = delivery;
}

void FrontierParts::Free(std::int64_t seat) {
  if (std::ranges::count(parts_, seat, &Part::holder) == 0) return;
  transaction_.Query("UPDATE parts SET holder = -1, delivery = 0, since = " + transaction_.dialect().now +
                         " WHERE number = $1 AND holder = $2",
                     {row_.number(), seat});
  Read();
}

std::string FrontierParts::Load(std::int64_t part) {
  Rows rows =
      transaction_.Query("SELECT frontier FROM frontiers WHERE number = $1 AND part = $2", {row_.number(), part});
  return rows.empty() ? "" : std::move(rows[0][0].bytes);
}

}  // namespace minlp::server
