#include "server/neos/job_document.h"

#include <algorithm>
#include <pugixml.hpp>

#include "proto/convert.h"
#include "proto/text.h"
#include "server/neos/base64.h"
#include "server/neos/catalog.h"
#include "solver/io/ampl_options.h"
#include "solver/io/text.h"

namespace minlp::server::neos {
namespace {

/// The content of the first of these children that has any.
std::string Field(pugi::xml_node root, std::initializer_list<const char*> names) {
  for (const char* name : names) {
    const pugi::xml_node field = root.child(name);
    if (!field.child("base64").empty()) return DecodeBase64(field.child_value("base64"));
    std::string text;
    for (const pugi::xml_node piece : field.children()) text += piece.value();
    if (!io::Trim(text).empty()) return text;
  }
  return "";
}

std::string Word(pugi::xml_node root, std::initializer_list<const char*> names) {
  return ValidUtf8(io::Trim(Field(root, names)));
}

/// Kestrel sends AMPL's variables as lines such as "bonmin_options:a=1 b=2".
std::string OptionText(pugi::xml_node root, const std::string& solver) {
  std::string options = Field(root, {"options"});
  const std::string lines = Field(root, {"solver_options"});
  const std::string prefix = solver + "_options:";
  for (std::string_view rest = lines; !rest.empty();) {
    const std::string_view line = io::Trim(io::TakeLine(rest));
    if (io::Lowercase(line).starts_with(prefix)) options += "\n" + std::string(line.substr(prefix.size()));
  }
  return options;
}

/// Another solver's tuning options mean nothing here. They are set aside, and the log names them.
void SetOptions(const std::string& text, const std::string& solver, v1::SubmitJobRequest& request) {
  const std::vector<OptionDescription> known = DescribeOptions();
  std::string ignored;
  for (const io::Setting& setting : io::SplitAmplOptions(text)) {
    const std::string name = io::OwnOptionName(setting.name);
    if (solver == "minlp" || std::ranges::find(known, name, &OptionDescription::name) != known.end()) {
      SetOption(*request.mutable_options(), name, setting.value);
    } else {
      ignored += (ignored.empty() ? "" : ", ") + ValidUtf8(setting.name);
    }
  }
  if (!ignored.empty()) (*request.mutable_labels())[kIgnoredLabel] = ignored;
}

}  // namespace

v1::SubmitJobRequest ParseJobDocument(std::string_view xml) {
  pugi::xml_document document;
  const pugi::xml_parse_result parsed =
      document.load_buffer(xml.data(), xml.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed) io::FailAt(xml, parsed.offset, "the job is not valid XML: " + io::Lowercase(parsed.description()));
  const pugi::xml_node root = document.document_element();
  const std::string solver = io::Lowercase(Word(root, {"solver"}));
  if (!IsListedSolver(solver)) throw InputError("this server has no solver " + io::Quoted(solver) + "; ask for minlp");
  if (!Field(root, {"data", "dat"}).empty())
    throw InputError("AMPL data files are not supported: send a scalar model or an .nl file");

  v1::SubmitJobRequest request;
  request.set_file(Field(root, {"nlfile", "model", "mod", "MPS", "LP"}));
  if (request.file().empty()) throw InputError("the job has no <model> and no <nlfile>");
  if (const std::string commands = Field(root, {"commands", "com"}); !commands.empty())
    *request.mutable_file() += "\n" + commands;
  request.set_name("NEOS job for " + solver);
  auto& labels = *request.mutable_labels();
  labels[kSolverLabel] = solver;
  labels[kCategoryLabel] = io::Lowercase(Word(root, {"category"}));
  labels[kInputLabel] = Word(root, {"inputMethod", "inputType"});
  SetOptions(OptionText(root, solver), solver, request);
  return request;
}

}  // namespace minlp::server::neos
