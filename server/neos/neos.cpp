#include "server/neos/neos.h"

#include <fmt/core.h>

#include "proto/convert.h"
#include "server/neos/base64.h"
#include "server/neos/catalog.h"
#include "server/neos/job_document.h"
#include "server/neos/job_log.h"
#include "solver/io/nl/solution.h"
#include "solver/io/text.h"

namespace minlp::server::neos {
namespace {

using http::Response;

constexpr int kEventsAtOnce = 1000;

Response Xml(std::string xml) { return {.content_type = "text/xml; charset=utf-8", .body = std::move(xml)}; }
Response Answer(const Value& value) { return Xml(Reply(value)); }
Response Text(const std::string& text) { return Answer(Scalar(text)); }
Response Bytes(const std::string& bytes) { return Answer(Scalar(Binary{bytes})); }

/// NEOS clients show a fault's text, and nothing of an HTTP error's body.
Response OrFault(const std::function<Response()>& answer) {
  try {
    return answer();
  } catch (...) {
    return Xml(Fault(1, CurrentError().what()));
  }
}

std::string Label(const v1::Job& job, const char* key) {
  return job.labels().contains(key) ? job.labels().at(key) : "";
}

std::string StatusOf(const v1::Job& job) {
  if (HasEnded(job.state())) return "Done";
  return job.state() == v1::STATE_QUEUED ? "Waiting" : "Running";
}

std::string CompletionCode(const v1::Job& job) {
  if (!HasEnded(job.state())) return StatusOf(job);
  if (job.result().status() == v1::STATUS_MEMORY_LIMIT) return "Out of memory";
  return job.state() == v1::STATE_FAILED ? "Server error" : "Normal";
}

/// One caller's methods. It is copied into the callbacks of those that wait.
class Methods {
 public:
  Methods(JobService& jobs, Store& store, Caller caller) : jobs_(jobs), store_(store), caller_(std::move(caller)) {}

  Response Dispatch(const Call& call) const {
    const std::string& method = call.method;
    if (method == "ping") return Text("NeosServer is alive\n");
    if (method == "version") return Text("neos version 5 (minlpd " MINLPD_VERSION ")");
    if (method == "welcome")
      return Text("WELCOME TO NEOS! This is minlpd, a self-hosted server that speaks its protocol.\n");
    if (method == "help") return Text("class NeosServer: minlpd's docs/clients.md lists the methods.\n");
    if (method == "emailHelp" || method == "emailJobResults") return Text("This server sends no email.\n");
    if (method == "printQueue")
      return Text("Running:\n" + Listing(v1::STATE_RUNNING) + "\nQueued:\n" + Listing(v1::STATE_QUEUED));
    if (method == "listCategories") return Answer(Categories());
    if (method == "listAllSolvers") return Answer(AllSolvers());
    if (method == "listSolversInCategory") return Answer(SolversIn(call.Text(0)));
    if (method == "getSolverTemplate") return Text(JobTemplate(call.Text(0), call.Text(1), call.Text(2)));
    if (method == "submitJob" || method == "authenticatedSubmitJob") return Answer(Submit(call.Text(0)));
    return DispatchOnJob(call);
  }

 private:
  Response DispatchOnJob(const Call& call) const {
    const std::string& method = call.method;
    if (method == "getJobStatus" || method == "getCompletionCode") {
      try {
        const v1::Job job = Find(call);
        return Text(method == "getJobStatus" ? StatusOf(job) : CompletionCode(job));
      } catch (const Error& error) {
        if (error.code() != Code::kNotFound) throw;
        return Text(error.what());
      }
    }
    if (method == "getJobInfo") {
      const v1::Job job = Find(call);
      return Answer(
          Array{Label(job, kCategoryLabel), Label(job, kSolverLabel), Label(job, kInputLabel), StatusOf(job)});
    }
    if (method == "killJob") return Text(Kill(Find(call)));
    if (method == "getIntermediateResults") return AwaitLog(Find(call), call.Integer(2));
    if (method == "getIntermediateResultsNonBlocking") {
      const v1::Job job = Find(call);
      return LogPart(job, store_.Events(job.id(), call.Integer(2), kEventsAtOnce), call.Integer(2));
    }
    if (method == "getFinalResults") return AwaitEnd(Find(call), &Methods::FinalResults);
    if (method == "getFinalResultsNonBlocking") {
      const v1::Job job = Find(call);
      return Bytes(HasEnded(job.state()) ? FinalResults(job) : "");
    }
    if (method == "getOutputFile") {
      const v1::Job job = Find(call);
      return call.Text(2) == "ampl.sol" ? AwaitEnd(job, &Methods::Solution) : Bytes("Output file does not exist");
    }
    throw InputError("there is no method " + io::Quoted(method));
  }

  /// A wrong password names no job, so only a number that does not go with it is a "Bad Password".
  v1::Job Find(const Call& call) const {
    const int number = call.Integer(0);
    v1::Job job;
    try {
      job = jobs_.Get(caller_, call.Text(1));
    } catch (const Error& error) {
      if (error.code() != Code::kNotFound) throw;
      throw Error(Code::kNotFound, "Unknown Job");
    }
    if (JobNumber(job.id()) != number) throw Error(Code::kNotFound, "Bad Password");
    return job;
  }

  Array Submit(const std::string& xml) const {
    try {
      const v1::Job job = jobs_.Submit(caller_, ParseJobDocument(xml));
      return {JobNumber(job.id()), job.id()};
    } catch (...) {
      return {0, std::string("Error: ") + CurrentError().what()};
    }
  }

  std::string Listing(v1::State state) const {
    v1::ListJobsRequest request;
    request.set_state(state);
    const v1::ListJobsResponse page = jobs_.List(caller_, request);
    std::string text;
    for (const v1::Job& job : page.jobs()) text += fmt::format("{:>10}  {}\n", JobNumber(job.id()), job.name());
    return text;
  }

  std::string Kill(const v1::Job& job) const {
    if (HasEnded(job.state())) return fmt::format("Job #{} is finished", JobNumber(job.id()));
    jobs_.Cancel(caller_, job.id());
    return fmt::format("Job #{} has been killed", JobNumber(job.id()));
  }

  /// The offset that clients hand back is the number of the last event that they have seen.
  static Response LogPart(const v1::Job& job, const std::vector<v1::Event>& events, int offset) {
    return Answer(Array{Binary{LogText(job, events)}, events.empty() ? offset : events.back().sequence()});
  }

  Response AwaitLog(const v1::Job& job, int offset) const {
    return {.later = [watcher = jobs_.Watch(caller_, job.id(), offset), job, offset](const auto& deliver) {
      watcher->NextEvents([=](const Watcher::Batch& batch) {
        deliver(batch.error ? Xml(Fault(1, batch.error->what())) : LogPart(job, batch.events, offset));
      });
    }};
  }

  Response AwaitEnd(const v1::Job& job, std::string (Methods::*output)(const v1::Job&) const) const {
    return {.later = [watcher = jobs_.Watch(caller_, job.id()), self = *this, output](const auto& deliver) {
      watcher->AwaitEnd([=](const Watcher::Ending& ending) {
        deliver(ending.error ? Xml(Fault(1, ending.error->what()))
                             : OrFault([&] { return Bytes((self.*output)(ending.job)); }));
      });
    }};
  }

  std::string Solution(const v1::Job& job) const {
    return io::nl::WriteSolution(io::nl::HeaderOf(jobs_.GetInput(caller_, job.id()).file()), job.result());
  }

  std::string FinalResults(const v1::Job& job) const {
    if (Label(job, kCategoryLabel) == "kestrel") return Solution(job);
    return LogText(job, store_.Events(job.id(), 0, job.last_event())) + ValuesText(job.result());
  }

  JobService& jobs_;
  Store& store_;
  Caller caller_;
};

}  // namespace

bool IsNeosCall(const http::Request& head) {
  return head.method == "POST" && (head.path == "/" || head.path == "/RPC2");
}

std::string BearerOf(const http::Request& head) {
  constexpr std::string_view kBasic = "basic ";
  std::string header = head.Header("authorization");
  if (!io::Lowercase(header).starts_with(kBasic)) return header;
  const std::string user_and_password = DecodeBase64(header.substr(kBasic.size()));
  return "Bearer " + user_and_password.substr(user_and_password.find(':') + 1);
}

Response AnswerNeos(JobService& jobs, Store& store, const Caller& caller, http::Request request) {
  return OrFault([&] {
    Unpack(request.body, jobs.limits());
    return Methods(jobs, store, caller).Dispatch(ParseCall(request.body));
  });
}

}  // namespace minlp::server::neos
