#include "server/store/slots.h"

#include <algorithm>
#include <climits>

#include "server/store/job_parts.h"

namespace minlp::server {

SlotShares::SlotShares(Transaction& transaction, std::int64_t own_limit) : transaction_(transaction) {
  const std::int64_t shared = transaction.QueryInteger("SELECT slots_per_user FROM limits");
  limit_ = own_limit > 0 && shared > 0 ? std::min(own_limit, shared) : std::max(own_limit, shared);
}

std::vector<std::string> SlotShares::WaitingUsers(Transaction& transaction) {
  std::vector<std::string> users;
  for (Row& row :
       transaction.Query("SELECT name FROM users WHERE (SELECT number FROM jobs WHERE state = 1 AND owner = name"
                         " ORDER BY priority DESC, number LIMIT 1) IS NOT NULL ORDER BY turn, name")) {
    users.push_back(std::move(row[0].bytes));
  }
  return users;
}

int SlotShares::SlotsFor(const v1::Job& job, int all_slots) const {
  const auto widest = static_cast<int>(limit_ > 0 ? std::min<std::int64_t>(limit_, all_slots) : all_slots);
  return std::clamp(job.options().threads(), 1, widest);
}

std::int64_t SlotShares::InUse(const std::string& user) {
  return transaction_.QueryInteger(
      "SELECT CAST(COALESCE((SELECT SUM(slots) FROM jobs WHERE state = 2 AND owner = $1), 0) + COALESCE((SELECT"
      " SUM(slots) FROM seats WHERE (SELECT owner FROM jobs WHERE jobs.number = seats.number) = $1), 0) AS BIGINT)",
      {user});
}

// The lock on the user's row keeps two workers from both taking the last slots.
bool SlotShares::MayTake(const std::string& user, int slots) {
  return limit_ == 0 ||
         (!transaction_.Query("SELECT 1 FROM users WHERE name = $1" + transaction_.dialect().lock_free, {user})
               .empty() &&
          slots + InUse(user) <= limit_);
}

int SlotShares::CountBetterClaims(const v1::Job& job, std::int64_t slots, std::int64_t milliseconds) {
  int count = 0;
  for (const std::string& user : WaitingUsers(transaction_)) {
    // A job's lease ends as it joins the queue.
    const Rows first = transaction_.Query("SELECT job, " + transaction_.dialect().now +
                                              " - lease_until FROM jobs WHERE state = 1 AND owner = $1"
                                              " ORDER BY priority DESC, number LIMIT 1",
                                          {user});
    if (first.empty() || (milliseconds > 0 && first[0][1].integer < milliseconds)) continue;
    const auto waiting = Parsed<v1::Job>(first[0][0]);
    if (user == job.owner()) {
      count += waiting.priority() >= job.priority() ? 1 : 0;
    } else if (const std::int64_t used = InUse(user); used < slots) {
      count += Allows(used + SlotsFor(waiting, INT_MAX)) ? 1 : 0;
    }
  }
  return count;
}

}  // namespace minlp::server
