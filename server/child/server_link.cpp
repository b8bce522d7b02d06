#include "server/child/server_link.h"

#include <utility>

#include "proto/frontier.h"

namespace minlp::server {
namespace {

using namespace std::chrono_literals;

/// A search that is over before its first standing gets no helpers.
constexpr auto kBetweenStandings = 50ms;
constexpr auto kLongestWait = 20ms;

void Write(const Frontier& frontier, child::Checkpoint::Part& part) {
  part.set_frontier(EncodeFrontier(frontier));
  part.set_bound(frontier.own_bound);
  part.set_open_nodes(frontier.OpenNodes());
}

}  // namespace

void ServerLink::Receive(const child::News& message) {
  std::vector<Frontier> frontiers;
  for (const std::string& bytes : message.frontiers()) frontiers.push_back(DecodeFrontier(bytes));
  v1::Result incumbent;
  const bool has_point = incumbent.ParseFromString(message.incumbent()) && !incumbent.values().empty();
  const std::scoped_lock lock(mutex_);
  std::ranges::move(frontiers, std::back_inserter(news_.frontiers));
  if (has_point) news_.point.assign(incumbent.values().begin(), incumbent.values().end());
  news_.is_all = message.is_all();
  news_.wants_nodes = message.wants_nodes();
  news_.can_wait = true;
  news_.bound = message.bound();
  news_.nodes_elsewhere = message.nodes_elsewhere();
  news_.open_nodes_elsewhere = message.open_nodes_elsewhere();
  deliveries_of_news_ = message.deliveries();
  gifts_of_news_ = message.gifts();
  has_news_ = true;
  arrived_.notify_all();
}

void ServerLink::Describe(const Standing& standing, child::Report& report) {
  reported_at_ = Clock::now();
  was_idle_ = standing.open_nodes == 0;
  child::Standing& out = *report.mutable_standing();
  out.set_bound(standing.bound);
  out.set_open_nodes(standing.open_nodes);
  out.set_nodes(standing.nodes);
  out.set_deliveries(deliveries_);
}

FrontierHost::News ServerLink::Poll(const std::optional<Standing>& standing) {
  if (standing) nodes_ = standing->nodes;
  if (standing && role_.is_shared() &&
      ((was_idle_ && standing->open_nodes > 0) || Clock::now() - reported_at_ >= kBetweenStandings)) {
    child::Report report;
    Describe(*standing, report);
    send_(report);
  }
  if (!has_news_) return {};
  const std::scoped_lock lock(mutex_);
  has_news_ = false;
  News news = std::exchange(news_, {});
  deliveries_ = deliveries_of_news_;
  has_frontier_in_store_ = has_frontier_in_store_ || !news.frontiers.empty();
  if (gifts_of_news_ != gifts_) {
    news.is_all = news.wants_nodes = false;
    news.bound = -kInfinity;
  }
  return news;
}

void ServerLink::Await() {
  std::unique_lock lock(mutex_);
  arrived_.wait_for(lock, kLongestWait, [this] { return has_news_.load(); });
}

void ServerLink::Keep(Checkpoint checkpoint) {
  // Most jobs are short, and their result follows at once.
  if (checkpoint.is_proved && !has_frontier_in_store_) return;
  has_frontier_in_store_ = true;
  const Clock::time_point began = Clock::now();
  child::Report report;
  child::Checkpoint& out = *report.mutable_checkpoint();
  Write(checkpoint.kept, *out.mutable_kept());
  if (checkpoint.given) Write(*checkpoint.given, *out.mutable_given());
  gifts_ += checkpoint.given ? 1 : 0;
  out.set_is_all(checkpoint.is_all);
  out.set_deliveries(deliveries_);
  out.set_gifts(gifts_);
  out.set_seconds(checkpoint.seconds + std::chrono::duration<double>(Clock::now() - began).count());
  if (role_.is_shared()) Describe({checkpoint.kept.own_bound, checkpoint.kept.OpenNodes(), nodes_}, report);
  checkpoint = {};
  send_(report);
}

void ServerLink::SetAside(const std::string& fault) {
  if (role_.is_helper()) quit_("its part does not fit, since " + fault);
}

}  // namespace minlp::server
