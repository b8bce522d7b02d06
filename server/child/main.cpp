// minlpd-child solves one job for the server that started it, and exits. It is started before the job is known, so
// that no job waits for its libraries to load.

#include <sys/prctl.h>
#include <sys/stat.h>

#include <csignal>
#include <fstream>
#include <iostream>
#include <mutex>
#include <thread>

#include "proto/convert.h"
#include "proto/text.h"
#include "server/child/channel.h"
#include "server/child/input.h"
#include "server/child/protocol.pb.h"
#include "solver/methods/solve.h"
#include "solver/model/check.h"

namespace minlp::server {
namespace {

using namespace std::chrono_literals;

class Child {
 public:
  [[noreturn]] void SolveOneJob() {
    std::string input = NextFrame();
    const auto options = Decode<v1::Options>(NextFrame());
    const auto start = Decode<v1::Result>(NextFrame());
    std::thread(&Child::KeepInTouch, this).detach();

    child::Report report;
    try {
      Model model = ReadInput(Decode<v1::SubmitJobRequest>(std::exchange(input, {})));
      for (int i = 0; i < start.values_size(); ++i) model.variables.at(i).start = start.values(i);
      Tell(Progress(), model);  // The time limit counts from here.
      const auto tell = [&](const Progress& progress) { Tell(progress, model); };
      *report.mutable_result() = ToProto(Solve(model, FromProto(options), stop_.get_token(), tell), model);
    } catch (const std::exception& error) {
      *report.mutable_result() = ResultSoFar(v1::STATUS_ERROR, {}, ValidUtf8(error.what()));
    }
    Send(report);
    std::_Exit(0);
  }

 private:
  template <typename Message>
  static Message Decode(const std::string& frame) {
    Message message;
    if (!message.ParseFromString(frame)) throw std::runtime_error("the job's " + message.GetTypeName() + " is damaged");
    return message;
  }

  std::string NextFrame() {
    while (!channel_.IsClosed()) {
      if (std::optional<std::string> frame = channel_.Receive(1h)) return std::move(*frame);
    }
    std::_Exit(0);
  }

  /// The server asks for a stop by closing its sending side.
  void KeepInTouch() {
    while (!channel_.Receive(250ms) && !channel_.IsClosed()) Send({});
    stop_.request_stop();
  }

  void Tell(const Progress& progress, const Model& model) {
    child::Report report;
    *report.mutable_progress() = ToProto(progress);
    report.set_log(ValidUtf8(progress.log));
    if (!progress.incumbent.empty()) {
      const PointCheck check = CheckPoint(model, progress.incumbent);
      const Result point{.objective = check.objective, .values = progress.incumbent, .violation = check.violation};
      *report.mutable_incumbent() = ToProto(point, model);
    }
    Send(report);
  }

  void Send(const child::Report& report) {
    const std::scoped_lock lock(sending_);
    if (!channel_.Send(report.SerializeAsString(), 24h)) std::_Exit(1);
  }

  Channel channel_{Descriptor(kChildChannel)};
  std::mutex sending_;
  std::stop_source stop_;
};

}  // namespace
}  // namespace minlp::server

int main() {
  struct stat channel {};
  if (fstat(minlp::server::kChildChannel, &channel) != 0 || !S_ISSOCK(channel.st_mode)) {
    std::cerr << "minlpd-child is for minlpd to start. To solve a model, run: minlp solve FILE\n";
    return 2;
  }
  // A server that died before this line is noticed too, as a closed channel.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // A service manager signals every process of the service, and it is for the server to decide when a solve stops.
  std::signal(SIGTERM, SIG_IGN);
  // When the machine runs out of memory, the kernel should pick a solve and not the server.
  std::ofstream("/proc/self/oom_score_adj") << 1000;
  minlp::server::Child().SolveOneJob();
}
