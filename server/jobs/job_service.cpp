#include "server/jobs/job_service.h"

#include <algorithm>
#include <charconv>

#include "proto/convert.h"
#include "proto/text.h"
#include "server/base/log.h"

namespace minlp::server {
namespace {

Error NotFound(const std::string& id) { return {Code::kNotFound, "there is no job " + JsonString(id.substr(0, 60))}; }

template <typename T>
T Found(std::optional<T> value, const std::string& id) {
  if (!value) throw NotFound(id);
  return std::move(*value);
}

std::int64_t ParsePageToken(const std::string& token) {
  std::int64_t before = 0;
  const char* end = token.data() + token.size();
  if (token.empty() || (std::from_chars(token.data(), end, before).ptr == end && before > 0)) return before;
  throw InputError("page_token: it is not one that this server gave out");
}

}  // namespace

void JobService::CheckAccess(const Caller& caller, const std::string& id) {
  if (!std::ranges::all_of(id, [](char c) { return c >= 'a' && c <= 'z'; })) throw NotFound(id);
  // Another user's job looks like none at all.
  if (Found(store_.GetBrief(id), id).owner() != caller.name && !caller.is_admin) throw NotFound(id);
}

void JobService::RefuseIfDraining() const {
  if (draining_) throw Error(Code::kUnavailable, "the server is shutting down");
}

void JobService::CheckReady() {
  RefuseIfDraining();
  store_.Ping();
}

v1::Job JobService::Enqueue(const std::function<NewJob()>& admit) {
  try {
    RefuseIfDraining();
    v1::Job job = store_.Submit(admit());
    ++metrics_.submissions;
    LogInfo("job accepted", {{"job", job.id()}, {"owner", job.owner()}, {"name", job.name()}});
    return job;
  } catch (...) {
    ++metrics_.refused_submissions;
    throw;
  }
}

v1::Job JobService::Submit(const Caller& caller, v1::SubmitJobRequest request) {
  return Enqueue([&] { return Admit(std::move(request), caller.name, limits_); });
}

v1::Job JobService::Continue(const Caller& caller, const v1::ContinueJobRequest& request) {
  const v1::Job job = Get(caller, request.id());
  if (!HasEnded(job.state())) throw Error(Code::kFailedPrecondition, "the job has not ended; wait, or cancel it first");
  return Enqueue([&] { return AdmitContinuation(request, job, Found(store_.GetInput(job.id()), job.id()), limits_); });
}

v1::Job JobService::Get(const Caller& caller, const std::string& id) {
  CheckAccess(caller, id);
  return Found(store_.Get(id), id);
}

v1::SubmitJobRequest JobService::GetInput(const Caller& caller, const std::string& id) {
  CheckAccess(caller, id);
  v1::SubmitJobRequest input;
  if (!input.ParseFromString(Found(store_.GetInput(id), id))) throw std::runtime_error("the stored input is damaged");
  return input;
}

v1::ListJobsResponse JobService::List(const Caller& caller, const v1::ListJobsRequest& request) {
  if (request.page_size() < 0) throw InputError("page_size: it is negative");
  if (!v1::State_IsValid(request.state())) throw InputError("state: there is no such state");
  JobFilter filter{.state = request.state(), .before = ParsePageToken(request.page_token())};
  if (request.page_size() > 0) filter.limit = std::min(request.page_size(), 1000);
  if (!request.owner().empty()) {
    if (!IsUserName(request.owner())) throw InputError("owner: it is not a user's name");
    if (!caller.is_admin && request.owner() != caller.name) {
      throw Error(Code::kPermissionDenied, "only an administrator may list another user's jobs");
    }
    filter.owner = request.owner();
  }
  if (!caller.is_admin) filter.owner = caller.name;

  JobPage page = store_.List(filter);
  v1::ListJobsResponse response;
  for (v1::Job& job : page.jobs) *response.add_jobs() = std::move(job);
  if (page.next > 0) response.set_next_page_token(std::to_string(page.next));
  return response;
}

std::shared_ptr<Watcher> JobService::Watch(const Caller& caller, const std::string& id, int after) {
  if (after < 0) throw InputError("after: it is negative");
  CheckAccess(caller, id);
  return std::make_shared<Watcher>(store_, executor_, metrics_, id, after);
}

v1::Job JobService::Cancel(const Caller& caller, const std::string& id) {
  CheckAccess(caller, id);
  store_.Cancel(id);
  return Found(store_.Get(id), id);
}

void JobService::Delete(const Caller& caller, const std::string& id) {
  CheckAccess(caller, id);
  store_.Delete(id);
  LogInfo("job deleted", {{"job", id}, {"by", caller.name}});
}

v1::ListOptionsResponse JobService::ListOptions() {
  v1::ListOptionsResponse response;
  for (const OptionDescription& option : DescribeOptions()) {
    v1::OptionDescription& entry = *response.add_options();
    entry.set_name(option.name);
    entry.set_values(option.values);
    entry.set_default_value(option.default_value);
    entry.set_help(option.help);
  }
  return response;
}

}  // namespace minlp::server
