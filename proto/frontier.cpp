#include "proto/frontier.h"

#include <google/protobuf/stubs/logging.h>
#include <zlib.h>

#include <climits>

#include "minlp/frontier/v1/frontier.pb.h"

namespace minlp {
namespace {

namespace pb = frontier::v1;

/// Raise it when a field changes its meaning, or when the frontiers of earlier builds must not be trusted.
constexpr std::uint32_t kFormat = 1;

struct Damaged : std::exception {};

void Require(bool is_sound) {
  if (!is_sound) throw Damaged();
}

std::uint32_t ChecksumOf(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

void Write(std::span<const Frontier::Limit> limits, pb::Limits& out) {
  for (const Frontier::Limit& limit : limits) {
    out.add_columns(limit.column);
    out.add_lower(limit.range.lo);
    out.add_upper(limit.range.hi);
  }
}

std::vector<Frontier::Limit> Read(const pb::Limits& in) {
  Require(in.lower_size() == in.columns_size() && in.upper_size() == in.columns_size());
  std::vector<Frontier::Limit> limits;
  for (int k = 0; k < in.columns_size(); ++k) limits.push_back({in.columns(k), {in.lower(k), in.upper(k)}});
  return limits;
}

template <typename Entry>
void Write(const std::vector<Entry>& entries, std::string Entry::*field, pb::Strings& out) {
  for (const Entry& entry : entries) {
    out.add_sizes((entry.*field).size());
    out.mutable_bytes()->append(entry.*field);
  }
}

template <typename Entry>
void Read(const pb::Strings& in, std::vector<Entry>& entries, std::string Entry::*field) {
  Require(in.sizes_size() == entries.size());
  std::string_view rest = in.bytes();
  for (int k = 0; k < in.sizes_size(); ++k) {
    Require(in.sizes(k) <= rest.size());
    entries[k].*field = rest.substr(0, in.sizes(k));
    rest.remove_prefix(in.sizes(k));
  }
}

template <typename Entry>
void Write(const std::vector<Entry>& entries, pb::Boxes& out) {
  for (const Entry& entry : entries) out.add_parents(entry.parent);
  Write(entries, &Entry::changes, *out.mutable_changes());
}

template <typename Entry>
void Read(const pb::Boxes& in, std::vector<Entry>& entries) {
  entries.reserve(in.parents_size());
  for (const int parent : in.parents()) entries.push_back({parent});
  Read(in.changes(), entries, &Entry::changes);
}

void Write(const Frontier::Narrowing& step, pb::Narrowing& out) {
  out.set_cause(static_cast<std::uint32_t>(step.cause));
  out.set_fingerprint(step.fingerprint);
  Write(step.limits, *out.mutable_limits());
  out.mutable_dropped_rows()->Add(step.dropped_rows.begin(), step.dropped_rows.end());
  out.mutable_dropped_sets()->Add(step.dropped_sets.begin(), step.dropped_sets.end());
  out.set_outside_bound(step.outside_bound);
  out.set_lost_gap(step.lost_gap);
}

Frontier::Narrowing Read(const pb::Narrowing& in) {
  using Cause = Frontier::Narrowing::Cause;
  Require(in.cause() <= static_cast<std::uint32_t>(Cause::kComponentsByTheirSum));
  return {static_cast<Cause>(in.cause()),
          in.fingerprint(),
          Read(in.limits()),
          {in.dropped_rows().begin(), in.dropped_rows().end()},
          {in.dropped_sets().begin(), in.dropped_sets().end()},
          in.outside_bound(),
          in.lost_gap()};
}

void Write(const Frontier::Cut& cut, pb::Cut& out) {
  for (const LinearTerm& term : cut.row.terms) {
    out.add_columns(term.variable);
    out.add_coefficients(term.coefficient);
  }
  out.set_lower(cut.row.range.lo);
  out.set_upper(cut.row.range.hi);
  out.set_is_in_lp(cut.is_in_lp);
  out.set_source(cut.source);
}

Frontier::Cut Read(const pb::Cut& in) {
  Require(in.coefficients_size() == in.columns_size());
  Frontier::Cut cut{{{}, {in.lower(), in.upper()}}, in.is_in_lp(), in.source()};
  for (int k = 0; k < in.columns_size(); ++k) cut.row.terms.push_back({in.columns(k), in.coefficients(k)});
  return cut;
}

void Write(const Frontier::Tree& tree, pb::Tree& out) {
  out.set_fingerprint(tree.fingerprint);
  out.set_settled(tree.settled);
  out.set_has_left_root(tree.has_left_root);
  out.set_is_of_relaxator(tree.is_of_relaxator);
  Write(tree.box, *out.mutable_box());
  for (const Frontier::Cut& cut : tree.cuts) Write(cut, *out.add_cuts());
  out.set_lp_start(tree.lp_start);
  for (const Frontier::Pseudocost& cost : tree.pseudocosts) {
    pb::Pseudocost& entry = *out.add_pseudocosts();
    entry.set_table(cost.table);
    entry.set_column(cost.column);
    entry.set_up(cost.up);
    entry.set_sum(cost.sum);
    entry.set_count(cost.count);
  }
  Write(tree.ancestors, *out.mutable_ancestors());
  Write(tree.ancestors, &Frontier::Ancestor::lp_start, *out.mutable_lp_starts());
  for (std::size_t k = 0; k < tree.ancestors.size(); ++k) {
    for (const Frontier::Cut& cut : tree.ancestors[k].cuts) {
      Write(cut, *out.add_ancestor_cuts());
      out.add_ancestors_of_cuts(k);
    }
  }
  Write(tree.nodes, *out.mutable_nodes());
  for (const Frontier::Node& node : tree.nodes) {
    if (node.symmetries != 0) {
      out.add_symmetric_nodes(out.bounds_size());
      out.add_symmetries(node.symmetries);
    }
    out.add_bounds(node.bound);
  }
  out.set_fingerprint_of_symmetries(tree.fingerprint_of_symmetries);
}

Frontier::Tree Read(const pb::Tree& in) {
  Frontier::Tree tree{in.fingerprint(), in.settled(), in.has_left_root(), Read(in.box())};
  tree.is_of_relaxator = in.is_of_relaxator();
  for (const pb::Cut& cut : in.cuts()) tree.cuts.push_back(Read(cut));
  tree.lp_start = in.lp_start();
  for (const pb::Pseudocost& cost : in.pseudocosts()) {
    tree.pseudocosts.push_back({cost.table(), cost.column(), cost.up(), cost.sum(), cost.count()});
  }
  Read(in.ancestors(), tree.ancestors);
  Read(in.lp_starts(), tree.ancestors, &Frontier::Ancestor::lp_start);
  Require(in.ancestors_of_cuts_size() == in.ancestor_cuts_size());
  for (int k = 0; k < in.ancestor_cuts_size(); ++k) {
    Require(in.ancestors_of_cuts(k) < tree.ancestors.size());
    tree.ancestors[in.ancestors_of_cuts(k)].cuts.push_back(Read(in.ancestor_cuts(k)));
  }
  Read(in.nodes(), tree.nodes);
  Require(in.bounds_size() == tree.nodes.size());
  for (int k = 0; k < in.bounds_size(); ++k) tree.nodes[k].bound = in.bounds(k);
  Require(in.symmetries_size() == in.symmetric_nodes_size());
  for (int k = 0; k < in.symmetries_size(); ++k) {
    Require(in.symmetric_nodes(k) < tree.nodes.size());
    tree.nodes[in.symmetric_nodes(k)].symmetries = in.symmetries(k);
  }
  tree.fingerprint_of_symmetries = in.fingerprint_of_symmetries();
  return tree;
}

std::string EncodeSearch(const Frontier& frontier) {
  pb::Frontier out;
  out.set_fingerprint(frontier.fingerprint);
  out.set_relative_gap(frontier.relative_gap);
  out.set_absolute_gap(frontier.absolute_gap);
  out.set_is_of_near_misses(frontier.is_of_near_misses);
  out.set_bound(frontier.bound);
  out.set_root_bound(frontier.root_bound);
  out.set_own_bound(frontier.own_bound);
  for (const Frontier::Narrowing& step : frontier.route) Write(step, *out.add_route());
  if (frontier.tree) Write(*frontier.tree, *out.mutable_tree());
  return out.SerializeAsString();
}

Frontier DecodeSearch(const pb::Checkpoint& sealed) {
  Require(sealed.format() > 0 && !sealed.frontier().empty() && sealed.checksum() == ChecksumOf(sealed.frontier()));
  if (sealed.format() != kFormat || sealed.version() != MINLPD_VERSION) return {.fault = "it is of another version"};
  pb::Frontier in;
  Require(in.ParseFromString(sealed.frontier()));
  Frontier frontier{.fingerprint = in.fingerprint(),
                    .relative_gap = in.relative_gap(),
                    .absolute_gap = in.absolute_gap(),
                    .is_of_near_misses = in.is_of_near_misses(),
                    .bound = in.bound(),
                    .root_bound = in.root_bound(),
                    .own_bound = in.own_bound()};
  for (const pb::Narrowing& step : in.route()) frontier.route.push_back(Read(step));
  if (in.has_tree()) frontier.tree = Read(in.tree());
  return frontier;
}

}  // namespace

std::string EncodeFrontier(const Frontier& frontier) {
  pb::Checkpoint sealed;
  sealed.set_format(kFormat);
  sealed.set_version(MINLPD_VERSION);
  sealed.mutable_point()->Add(frontier.point.begin(), frontier.point.end());
  sealed.mutable_logic_point()->Add(frontier.logic_point.begin(), frontier.logic_point.end());
  sealed.set_frontier(EncodeSearch(frontier));
  sealed.set_checksum(ChecksumOf(sealed.frontier()));
  return sealed.SerializeAsString();
}

Frontier DecodeFrontier(std::string_view bytes) {
  const google::protobuf::LogSilencer the_fault_says_it;
  pb::Checkpoint sealed;
  Frontier frontier;
  try {
    Require(bytes.size() <= INT_MAX && sealed.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())));
    frontier = DecodeSearch(sealed);
  } catch (const Damaged&) {
    frontier.fault = "it is damaged";
  }
  // The points come first, and so are there even in a file that was cut short. The solver checks them.
  frontier.point.assign(sealed.point().begin(), sealed.point().end());
  frontier.logic_point.assign(sealed.logic_point().begin(), sealed.logic_point().end());
  return frontier;
}

}  // namespace minlp
