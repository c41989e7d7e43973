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

/// Calls @p visit with the key of each plain value of one field, and the value.
template <typename AnyMeasures, typename Visit>
void for_each_measure(AnyMeasures &measures, const Visit &visit)
{
  visit("min", measures.min);
  visit("max", measures.max);
  visit("unlimited_min", measures.unlimited_min);
  visit("unlimited_max", measures.unlimited_max);
  visit("integral", measures.integral);
  for (const auto &[name, term] : balance_terms)
    visit(name, measures.*term);
  visit("produced", measures.produced);
  visit("probes", measures.probes);
}

/// The same for a level.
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
  for_each_measure(level.measures, visit);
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

void add_inside(const Measures &measures, Json &json)
{
  json["interfaces"] = json["regions"] = Json::object();
  for (const auto &[name, flux, passed, flow] : measures.interfaces)
  {
    Json &entry = json["interfaces"][name] = {{"flux", flux}, {"passed", passed}};
    if (flow)
      entry["flow"] = *flow;
  }
  for (const auto &[name, integral, production, produced] : measures.regions)
  {
    Json &entry = json["regions"][name] = {{"integral", integral}, {"production", production}};
    if (produced)
      entry["produced"] = *produced;
  }
}

void read_inside(const Json &json, Measures &measures)
{
  const auto number = [](const Json &entry, const char *key)
  {
    return entry.contains(key) && entry[key].is_number()
               ? std::optional<double>(entry[key].get<double>())
               : std::nullopt;
  };
  const Json interfaces = json.value("interfaces", Json::object());
  for (const auto &[name, entry] : interfaces.items())
    measures.interfaces.push_back(
        {name, entry.at("flux"), entry.at("passed"), number(entry, "flow")});
  const Json regions = json.value("regions", Json::object());
  for (const auto &[name, entry] : regions.items())
    measures.regions.push_back({name, entry.at("integral"),
                                number(entry, "production").value_or(std::nan("")),
                                number(entry, "produced")});
}

void add_lists(const Measures &measures, Json &json)
{
  json["fluxes"] = object_of(measures.fluxes);
  json["passed"] = object_of(measures.passed);
  json["flows"] = object_of(measures.flows);
  json["means"] = object_of(measures.means);
  json["deviations"] = object_of(measures.deviations);
  add_inside(measures, json);
  json["wells"] = Json::array();
  for (const WellDraw &well : measures.wells)
  {
    json["wells"].push_back(
        {{"position", well.position}, {"draw", well.draw}, {"drawn", well.drawn}});
    if (!well.name.empty())
      json["wells"].back().update({{"name", well.name}, {"flow", well.flow}, {"mean", well.mean}});
  }
  for (const WellDraw &zone : measures.zones)
    json["zones"][zone.name] = {{"draw", zone.draw}, {"drawn", zone.drawn}};
  if (!measures.entered.empty())
    json["entered"] = object_of(measures.entered);
  if (measures.errors)
    json["errors"] = object_of(*measures.errors);
}

void add_species(const LevelSummary &level, Json &json)
{
  for (const Measures &own : level.measures.species)
  {
    Json &entry = json["species"][own.name];
    for_each_measure(own, [&](const char *key, const auto &value) { entry[key] = value; });
    add_lists(own, entry);
  }
  for (const ReactionTotal &reaction : level.measures.reactions)
    json["reactions"].push_back(
        {{"equation", reaction.equation}, {"rate", reaction.rate}, {"extent", reaction.extent}});
  if (level.statistics.newton_iterations > 0)
    json["newton_iterations"] = level.statistics.newton_iterations;
}

Json object_of(const std::vector<LevelSummary> &levels, const std::size_t i)
{
  const LevelSummary &level = levels[i];
  Json json;
  for_each_value(level, [&](const char *key, const auto &value) { json[key] = value; });
  add_lists(level.measures, json);
  add_species(level, json);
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

void read_lists(const Json &json, Measures &measures)
{
  read_inside(json, measures);
  measures.fluxes = named_numbers(json.at("fluxes"));
  measures.passed = named_numbers(json.value("passed", Json::object()));
  measures.flows = named_numbers(json.value("flows", Json::object()));
  measures.means = named_numbers(json.value("means", Json::object()));
  measures.deviations = named_numbers(json.value("deviations", Json::object()));
  for (const Json &well : json.value("wells", Json::array()))
    measures.wells.push_back(
        {well.at("position").get<std::vector<double>>(), well.at("draw"), well.at("drawn")});
  const Json zones = json.value("zones", Json::object());
  for (const auto &zone : zones.items())
    measures.zones.push_back({{}, zone.value().at("draw"), zone.value().at("drawn"), zone.key()});
  if (json.contains("errors"))
  {
    ErrorNorms &errors = measures.errors.emplace();
    for (const auto &[name, norm] : error_norms)
      errors.*norm = json.at("errors").at(name);
  }
}

LevelSummary level_of(const Json &json)
{
  LevelSummary level;
  // The checkpoints of earlier releases have only one range.
  level.measures.unlimited_min = json.at("min");
  level.measures.unlimited_max = json.at("max");
  for_each_value(level, [&](const char *key, auto &value) { value = json.value(key, value); });
  read_lists(json, level.measures);
  const Json species = json.value("species", Json::object());
  for (const auto &item : species.items())
  {
    Measures &own = level.measures.species.emplace_back();
    own.name = item.key();
    for_each_measure(own,
                     [&](const char *key, auto &value) { value = item.value().value(key, value); });
    read_lists(item.value(), own);
  }
  for (const Json &reaction : json.value("reactions", Json::array()))
    level.measures.reactions.push_back(
        {reaction.at("equation"), reaction.at("rate"), reaction.at("extent")});
  level.statistics.newton_iterations = json.value("newton_iterations", std::uint64_t{0});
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
