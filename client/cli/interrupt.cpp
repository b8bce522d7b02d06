#include "client/cli/interrupt.h"

#include <pthread.h>

#include <cstdlib>

namespace minlp::cli {

InterruptHandler::InterruptHandler(std::function<void()> on_interrupt) {
  sigemptyset(&signals_);
  sigaddset(&signals_, SIGINT);
  sigaddset(&signals_, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals_, &previous_mask_);
  waiter_ = std::jthread([this, on_interrupt = std::move(on_interrupt)](const std::stop_token& leaving) {
    int signal = 0;
    sigwait(&signals_, &signal);
    if (leaving.stop_requested()) return;
    // The call may block, on a server that does not answer, and must not keep the second signal waiting.
    const std::jthread caller(on_interrupt);
    sigwait(&signals_, &signal);
    if (!leaving.stop_requested()) std::_Exit(128 + signal);
  });
}

InterruptHandler::~InterruptHandler() {
  waiter_.request_stop();
  pthread_kill(waiter_.native_handle(), SIGINT);
  waiter_.join();
  pthread_sigmask(SIG_SETMASK, &previous_mask_, nullptr);
}

}  // namespace minlp::cli
