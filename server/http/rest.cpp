#include "server/http/rest.h"

#include <charconv>

#include "proto/convert.h"
#include "proto/text.h"
#include "solver/io/json_syntax.h"

namespace minlp::server::http {
namespace {

constexpr const char* kBlanks = " \t\r\n";

int ParseInteger(const std::string& name, const std::string& text) {
  int value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size()) return value;
  throw InputError(name + ": " + JsonString(text.substr(0, 60)) + " is not a whole number");
}

[[noreturn]] void RefuseParameter(const std::string& name, const std::string& known) {
  throw InputError("there is no query parameter " + JsonString(name.substr(0, 60)) + "; this route takes " + known);
}

void ReadJson(const std::string& body, google::protobuf::Message& message) {
  io::CheckJsonSyntax(body);
  FromJson(body, message);
}

/// Tells a request in JSON from a model file, which may be JSON too, by keys that no model has. The content type does
/// not tell: curl calls everything a form.
bool IsJsonRequest(std::string_view body) {
  const auto starts_with = [&](std::size_t from, char c) {
    const std::size_t at = body.find_first_not_of(kBlanks, from);
    return at != std::string_view::npos && body[at] == c;
  };
  if (!starts_with(0, '{')) return false;
  for (const std::string_view key : {R"("model")", R"("file")", R"("options")"}) {
    for (std::size_t at = body.find(key); at != std::string_view::npos; at = body.find(key, at + 1)) {
      if (starts_with(at + key.size(), ':')) return true;
    }
  }
  return false;
}

/// Takes what the requests to submit and to continue have in common.
template <typename Message>
void TakeParameter(const std::string& name, const std::string& value, Message& message) {
  if (name == "idempotency_key") return message.set_idempotency_key(value);
  SetOption(*message.mutable_options(), name, value);
}

v1::SubmitJobRequest ParseSubmission(Request request, const JobLimits& limits) {
  v1::SubmitJobRequest submission;
  Unpack(request.body, limits);
  if (request.Header("content-type").starts_with("multipart/")) {
    throw InputError("send the model file as the whole body (curl --data-binary @FILE), and not as a form");
  }
  if (IsJsonRequest(request.body)) {
    ReadJson(request.body, submission);
  } else {
    submission.set_file(std::move(request.body));
  }
  if (request.headers.contains("idempotency-key")) submission.set_idempotency_key(request.Header("idempotency-key"));
  for (const auto& [name, value] : request.query) {
    if (name == "name") {
      submission.set_name(value);
    } else if (name == "priority") {
      submission.set_priority(ParseInteger(name, value));
    } else {
      TakeParameter(name, value, submission);
    }
  }
  return submission;
}

v1::ContinueJobRequest ParseContinuation(const Request& request, const std::string& id) {
  v1::ContinueJobRequest continuation;
  if (request.body.find_first_not_of(kBlanks) != std::string::npos) ReadJson(request.body, continuation);
  continuation.set_id(id);
  if (request.headers.contains("idempotency-key")) continuation.set_idempotency_key(request.Header("idempotency-key"));
  for (const auto& [name, value] : request.query) TakeParameter(name, value, continuation);
  return continuation;
}

v1::ListJobsRequest ParseListing(const Request& request) {
  v1::ListJobsRequest listing;
  for (const auto& [name, value] : request.query) {
    if (name == "page_size" || name == "pageSize") {
      listing.set_page_size(ParseInteger(name, value));
    } else if (name == "page_token" || name == "pageToken") {
      listing.set_page_token(value);
    } else if (name == "owner") {
      listing.set_owner(value);
    } else if (name == "state") {
      v1::State state = v1::STATE_UNSPECIFIED;
      if (!value.empty() && !ParseState(value, state)) {
        throw InputError("state: it is not one of queued, running, done, failed, cancelled");
      }
      listing.set_state(state);
    } else {
      RefuseParameter(name, "page_size, page_token, state and owner");
    }
  }
  return listing;
}

int ParseLastEvent(const Request& request) {
  int after = 0;
  for (const auto& [name, value] : request.query) {
    if (name != "after") RefuseParameter(name, "after");
    after = ParseInteger(name, value);
  }
  // A browser that reconnects repeats the URL, and adds this.
  const std::string last_seen = request.Header("last-event-id");
  return last_seen.empty() ? after : ParseInteger("Last-Event-ID", last_seen);
}

Chunk AsServerSentEvents(const Watcher::Batch& batch) {
  Chunk chunk{.is_last = batch.is_last};
  for (const v1::Event& event : batch.events) {
    chunk.text += "id: " + std::to_string(event.sequence()) + "\ndata: " + ToJson(event) + "\n\n";
  }
  if (batch.error) chunk.text += "event: error\ndata: " + ErrorJson(*batch.error) + "\n\n";
  return chunk;
}

Response EventStream(const std::shared_ptr<Watcher>& watcher) {
  return {.content_type = "text/event-stream",
          .headers = {{"X-Accel-Buffering", "no"}},
          .stream = [watcher](const std::function<void(Chunk)>& deliver) {
            watcher->NextEvents([deliver](const Watcher::Batch& batch) { deliver(AsServerSentEvents(batch)); });
          }};
}

Response Json(const google::protobuf::Message& message) { return JsonResponse(ToJson(message)); }

Response JobOnceEnded(const std::shared_ptr<Watcher>& watcher) {
  return {.later = [watcher](const std::function<void(Response)>& deliver) {
    watcher->AwaitEnd([deliver](const Watcher::Ending& ending) {
      deliver(ending.error ? Refusal(*ending.error) : Json(ending.job));
    });
  }};
}

/// The answer for each method that a path takes.
using Methods = std::map<std::string, std::function<Response()>>;

Response Dispatch(const Request& request, const Methods& methods) {
  if (const auto found = methods.find(request.method); found != methods.end()) return found->second();
  std::string allowed;
  for (const auto& [method, answer] : methods) allowed += (allowed.empty() ? "" : ", ") + method;
  Response refusal = Refusal(Error(Code::kWrongMethod, "this route takes " + allowed));
  refusal.headers.emplace_back("Allow", allowed);
  return refusal;
}

}  // namespace

Response AnswerRest(JobService& jobs, const Caller& caller, Request request) {
  constexpr std::string_view kJobs = "/v1/jobs/";
  std::string route = request.path;
  std::string id;
  if (route.starts_with(kJobs)) {
    id = route.substr(kJobs.size(), route.find_first_of(":/", kJobs.size()) - kJobs.size());
    route.replace(kJobs.size(), id.size(), "{id}");
  }
  const auto submit = [&] { return jobs.Submit(caller, ParseSubmission(std::move(request), jobs.limits())); };
  const auto remove = [&] {
    jobs.Delete(caller, id);
    return Json(v1::DeleteJobResponse());
  };
  const std::map<std::string, Methods> routes{
      {"/v1/jobs",
       {{"POST", [&] { return Json(submit()); }},
        {"GET", [&] { return Json(jobs.List(caller, ParseListing(request))); }}}},
      {"/v1/solve", {{"POST", [&] { return JobOnceEnded(jobs.Watch(caller, submit().id())); }}}},
      {"/v1/options", {{"GET", [] { return Json(JobService::ListOptions()); }}}},
      {"/v1/jobs/{id}", {{"GET", [&] { return Json(jobs.Get(caller, id)); }}, {"DELETE", remove}}},
      {"/v1/jobs/{id}/events", {{"GET", [&] { return EventStream(jobs.Watch(caller, id, ParseLastEvent(request))); }}}},
      {"/v1/jobs/{id}:cancel", {{"POST", [&] { return Json(jobs.Cancel(caller, id)); }}}},
      {"/v1/jobs/{id}:continue",
       {{"POST", [&] { return Json(jobs.Continue(caller, ParseContinuation(request, id))); }}}},
  };
  const auto found = routes.find(route);
  if (found == routes.end()) throw NoSuchRoute(request);
  return Dispatch(request, found->second);
}

}  // namespace minlp::server::http
