#include "server/base/executor.h"

#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>

namespace minlp::server {

struct Executor::Threads : boost::asio::thread_pool {
  using thread_pool::thread_pool;
};

Executor::Executor(int threads) : threads_(std::make_unique<Threads>(threads)) {}

Executor::~Executor() { Join(); }

void Executor::Post(std::function<void()> task) { boost::asio::post(threads_->get_executor(), std::move(task)); }

void Executor::Join() { threads_->join(); }

}  // namespace minlp::server
