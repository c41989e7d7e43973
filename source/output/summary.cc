#include <bmz/output/names.h>
#include <bmz/output/summary.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cmath>

namespace bmz
{
namespace
{
using Json = nlohmann::ordered_json;
using NamedValues = std::vector<std::pair<std::string, double>>;

constexpr int format_version = 1;

/// Calls @p visit with the key of each plain value of a level, and the value.
template <typename Level, typename Visit>
void for_each_value(Level &level, const Visit &visit)
{
  visit("method", level.statistics.method);
  visit("cells", level.statistics.cells);
  visit("layer_cells", level.statistics.layer_cells);
  visit("unknowns", level.statistics.unknowns);
  visit("h", level.statistics.mesh_size);
  visit("solver", level.statistics.solver);
  visit("iterations", level.statistics.iterations);
  visit("total_iterations", level.statistics.total_iterations);
  visit("steps", level.steps);
  visit("time", level.time);
  visit("min", level.measures.min);
  visit("max", level.measures.max);
  visit("unlimited_min", level.measures.unlimited_min);
  visit("unlimited_max", level.measures.unlimited_max);
  visit("integral", level.measures.integral);
  for (const auto &[name, term] : balance_terms)
    visit(name, level.measures.*term);
  visit("produced", level.measures.produced);
  visit("probes", level.measures.probes);
  visit("peak_megabytes", level.peak_megabytes);
}

Json object_of(const NamedValues &numbers)
{
  Json json = Json::object();
  for (const auto &[name, number] : numbers)
    json[name] = number;
  return json;
}

Json object_of(const ErrorNorms &norms)
{
  Json json;
  for (const auto &[name, norm] : error_norms)
    json[name] = norms.*norm;
  return json;
}

void add_adaptations(const Adaptations &adaptations, Json &json)
{
  json["cycles"] = Json::array();
  for (const Cycle &cycle : adaptations.cycles)
    json["cycles"].push_back(
        {{"cells", cycle.cells}, {"unknowns", cycle.unknowns}, {"estimate", cycle.estimate}});
  json["mesh_changes"] = adaptations.changes;
  json["most_cells"] = adaptations.most_cells;
}

Adaptations adaptations_of(const Json &json)
{
  Adaptations adaptations{{}, json.at("mesh_changes"), json.at("most_cells")};
  for (const Json &cycle : json.at("cycles"))
    adaptations.cycles.push_back({cycle.at("cells"), cycle.at("unknowns"), cycle.at("estimate")});
  return adaptations;
}

Json object_of(const std::vector<LevelSummary> &levels, const std::size_t i)
{
  const LevelSummary &level = levels[i];
  Json json;
  for_each_value(level, [&](const char *key, const auto &value) { json[key] = value; });
  json["fluxes"] = object_of(level.measures.fluxes);
  json["passed"] = object_of(level.measures.passed);
  json["flows"] = object_of(level.measures.flows);
  json["means"] = object_of(level.measures.means);
  json["deviations"] = object_of(level.measures.deviations);
  json["wells"] = Json::array();
  for (const WellDraw &well : level.measures.wells)
    json["wells"].push_back(
        {{"position", well.position}, {"draw", well.draw}, {"drawn", well.drawn}});
  if (level.measures.errors)
    json["errors"] = object_of(*level.measures.errors);
  if (const auto orders = convergence_orders(levels, i))
    json["orders"] = object_of(*orders);
  if (level.statistics.adaptations)
    add_adaptations(*level.statistics.adaptations, json);
  json["seconds"] = {{"solution", level.seconds}};
  json["phases"] = object_of(level.statistics.seconds);
  return json;
}

NamedValues named_numbers(const Json &json)
{
  NamedValues numbers;
  for (const auto &item : json.items())
    numbers.emplace_back(item.key(), item.value());
  return numbers;
}

LevelSummary level_of(const Json &json)
{
  LevelSummary level;
  // The checkpoints of earlier releases have only one range.
  level.measures.unlimited_min = json.at("min");
  level.measures.unlimited_max = json.at("max");
  for_each_value(level, [&](const char *key, auto &value) { value = json.value(key, value); });
  level.measures.fluxes = named_numbers(json.at("fluxes"));
  level.measures.passed = named_numbers(json.value("passed", Json::object()));
  level.measures.flows = named_numbers(json.value("flows", Json::object()));
  level.measures.means = named_numbers(json.value("means", Json::object()));
  level.measures.deviations = named_numbers(json.value("deviations", Json::object()));
  for (const Json &well : json.value("wells", Json::array()))
    level.measures.wells.push_back(
        {well.at("position").get<std::vector<double>>(), well.at("draw"), well.at("drawn")});
  if (json.contains("errors"))
  {
    ErrorNorms &errors = level.measures.errors.emplace();
    for (const auto &[name, norm] : error_norms)
      errors.*norm = json.at("errors").at(name);
  }
  if (json.contains("cycles"))
    level.statistics.adaptations = adaptations_of(json);
  level.seconds = json.at("seconds").at("solution");
  level.statistics.seconds = named_numbers(json.at("phases"));
  return level;
}
} // namespace

std::optional<ErrorNorms> convergence_orders(const std::vector<LevelSummary> &levels,
                                             const std::size_t i)
{
  if (i == 0 || !levels[i - 1].measures.errors || !levels[i].measures.errors)
    return std::nullopt;
  ErrorNorms orders;
  for (const auto &[name, norm] : error_norms)
  {
    // Each level halves h.
    const double order =
        std::log2(*levels[i - 1].measures.errors.*norm / *levels[i].measures.errors.*norm);
    orders.*norm = std::isfinite(order) ? order : std::nan("");
  }
  return orders;
}

std::string format_summary(const std::vector<LevelSummary> &levels)
{
  Json all = Json::array();
  for (std::size_t i = 0; i < levels.size(); ++i)
    all.push_back(object_of(levels, i));
  Json json = {{"format", format_version}};
  if (!all.empty())
    json.update(all.back());
  json["levels"] = all;
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::vector<LevelSummary> parse_summary(const std::string &text)
{
  const Json json = Json::parse(text);
  std::vector<LevelSummary> levels;
  for (const Json &level : json.at("levels"))
    levels.push_back(level_of(level));
  return levels;
}

std::string convergence_csv(const std::vector<LevelSummary> &levels)
{
  const ErrorNorms none = {std::nan(""), std::nan(""), std::nan(""), std::nan("")};
  const bool with_errors = levels.back().measures.errors.has_value();
  std::string text = fmt::format("{},min,max,integral,seconds", files::convergence.opening);
  if (with_errors)
    for (const auto &[name, norm] : error_norms)
      text += fmt::format(",{0},{0} order", name);
  for (std::size_t i = 0; i < levels.size(); ++i)
  {
    const Statistics &statistics = levels[i].statistics;
    const Measures &measures = levels[i].measures;
    text += fmt::format("\n{},{},{},{},{},{},{},{}", i, statistics.cells, statistics.unknowns,
                        statistics.mesh_size, measures.min, measures.max, measures.integral,
                        levels[i].seconds);
    if (with_errors)
      for (const auto &[name, norm] : error_norms)
        text += fmt::format(",{},{}", measures.errors.value_or(none).*norm,
                            convergence_orders(levels, i).value_or(none).*norm);
  }
  return text + '\n';
}
} // namespace bmz
