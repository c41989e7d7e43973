#include <bmz/output/report.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz::report
{
namespace
{
std::string row(const std::string_view label, const std::string_view text)
{
  return fmt::format("  {:<24} {}", label, text);
}

std::string row(const std::string_view label, const double value)
{
  return row(label, fmt::format("{:.7g}", value + 0.0));
}

std::string joined(const std::vector<std::string> &rows)
{
  return fmt::format("{}", fmt::join(rows, "\n"));
}

std::string mesh_size(const Statistics &statistics)
{
  return fmt::format("{} cells, {}{} unknowns", statistics.cells,
                     statistics.layer_cells > 0
                         ? fmt::format("{} more in wall layers, ", statistics.layer_cells)
                         : "",
                     statistics.unknowns);
}
} // namespace

std::string why_dg(const Settings &settings)
{
  return settings.flow.model == FlowModel::stored
             ? "The method is dg, since it takes the stored flow through each face as it is."
             : "The method is dg, since the bubbles of bmz do not fit these cells.";
}

std::string problem(const Settings &settings)
{
  std::string text =
      fmt::format("Method {} in {}D, ",
                  method_names[static_cast<std::size_t>(settings.method.name)], settings.dim);
  if (settings.time.steady())
    return text + "steady";
  if (settings.time.adapts())
    return text + fmt::format("up to t = {:.7g} in steps that keep a tolerance of {:.7g}",
                              settings.time.end_time, settings.time.tolerance);
  return text + fmt::format("up to t = {:.7g} in steps of {:.7g}", settings.time.end_time,
                            settings.time.step);
}

std::string mesh(const Settings &settings, const unsigned level, const Statistics &statistics)
{
  return fmt::format("{}: {}", settings.mesh.levels > 1 ? fmt::format("Level {}", level) : "Mesh",
                     mesh_size(statistics));
}

std::string cycle(const std::size_t number, const Cycle &cycle)
{
  return fmt::format("Cycle {}: {} cells, estimate {:.3e}", number, cycle.cells, cycle.estimate);
}

std::string adapted_mesh(const Settings &settings, const Statistics &statistics)
{
  std::string text = "Adapted mesh: " + mesh_size(statistics);
  if (!settings.time.steady() && statistics.adaptations)
    text += fmt::format(", after {} changes with at most {} cells", statistics.adaptations->changes,
                        statistics.adaptations->most_cells);
  return text;
}

std::string solver(const Settings &settings, const Statistics &statistics)
{
  return row(
      "solver",
      fmt::format("{}, {} iterations{}", statistics.solver,
                  settings.time.steady() ? statistics.iterations : statistics.total_iterations,
                  settings.time.steady() ? "" : " in all") +
          (statistics.newton_iterations > 0
               ? fmt::format(", in {} of Newton's method", statistics.newton_iterations)
               : ""));
}

static std::string field_measures(const Settings &settings, const Measures &measures)
{
  std::vector<std::string> rows = {row("min", measures.min), row("max", measures.max),
                                   row("integral", measures.integral)};
  for (const auto &[part, flux] : measures.fluxes)
    rows.push_back(row("flux through " + part, flux));
  for (const auto &[part, amount] : measures.passed)
    if (!settings.time.steady())
      rows.push_back(row("passed through " + part, amount));
  for (const InterfaceFlux &interface : measures.interfaces)
  {
    rows.push_back(row("flux across " + interface.name, interface.flux));
    if (!settings.time.steady())
      rows.push_back(row("passed across " + interface.name, interface.passed));
  }
  for (const WellDraw &well : measures.wells)
    rows.push_back(
        well.name.empty()
            ? row(fmt::format("draw at {:.6g}", fmt::join(well.position, ", ")), well.draw)
            : row((measures.name.empty() ? "u" : measures.name) + " in " + well.name, well.mean));
  for (const WellDraw &zone : measures.zones)
    rows.push_back(row("added in " + zone.name, settings.time.steady() ? -zone.draw : -zone.drawn));
  rows.push_back(row("production", measures.production));
  if (measures.bounds_source != 0 || measures.bounds_mass != 0)
    rows.push_back(row("added by the bounds",
                       settings.time.steady() ? measures.bounds_source : measures.bounds_mass));
  rows.push_back(row("imbalance", fmt::format("{:.1e}", measures.imbalance)));

  constexpr std::size_t most_probes = 20;
  for (std::size_t i = 0; i < std::min(measures.probes.size(), most_probes); ++i)
  {
    const Point &p = settings.output.probes[i];
    rows.push_back(row(fmt::format("{} at {:.6g}", measures.name.empty() ? "u" : measures.name,
                                   fmt::join(p.begin(), p.begin() + settings.dim, ", ")),
                       measures.probes[i]));
  }
  if (measures.probes.size() > most_probes)
    rows.emplace_back("  (the summary has the other probes)");
  if (measures.errors)
    for (const auto &[name, norm] : error_norms)
      rows.push_back(row(fmt::format("{} error", name), *measures.errors.*norm));
  return joined(rows);
}

std::string measures(const Settings &settings, const Measures &measures)
{
  std::vector<std::string> rows;
  for (const Measures &own : measures.species)
    rows.push_back(fmt::format("Species {}\n{}", own.name, field_measures(settings, own)));
  if (rows.empty())
    rows.push_back(field_measures(settings, measures));
  if (!measures.reactions.empty())
    rows.emplace_back("Rates of the reactions");
  for (const ReactionTotal &reaction : measures.reactions)
    rows.push_back(row(reaction.equation, reaction.rate));
  return joined(rows);
}

std::string convergence(const std::vector<LevelSummary> &levels)
{
  const bool with_errors = std::all_of(levels.begin(), levels.end(),
                                       [](const auto &level) { return level.measures.errors; });
  std::vector<std::string> rows = {"Convergence", fmt::format("{:>10} {:>10}", "cells", "h")};
  if (with_errors)
    for (const auto &[name, norm] : error_norms)
      rows.back() += fmt::format(" {:>10} order", name);
  else
    rows.back() += fmt::format(" {:>14} {:>14} {:>14}", "min", "max", "integral");

  for (std::size_t i = 0; i < levels.size(); ++i)
  {
    const Measures &measures = levels[i].measures;
    const auto orders = convergence_orders(levels, i);
    rows.push_back(fmt::format("{:>10} {:>10.3e}", levels[i].statistics.cells,
                               levels[i].statistics.mesh_size));
    if (with_errors)
      for (const auto &[name, norm] : error_norms)
        rows.back() += fmt::format(
            " {:>10.3e} {:>5}", *measures.errors.*norm,
            orders && !std::isnan(*orders.*norm) ? fmt::format("{:.2f}", *orders.*norm) : "-");
    else
      rows.back() += fmt::format(" {:>14.7g} {:>14.7g} {:>14.7g}", measures.min, measures.max,
                                 measures.integral);
  }
  return joined(rows);
}

std::string timing(const std::vector<LevelSummary> &levels, const double output_seconds,
                   const double total_seconds)
{
  std::vector<std::pair<std::string, double>> phases;
  double rest = total_seconds - output_seconds;
  for (const LevelSummary &level : levels)
    for (const auto &phase : level.statistics.seconds)
    {
      const auto known =
          std::find_if(phases.begin(), phases.end(),
                       [&](const auto &other) { return other.first == phase.first; });
      if (known == phases.end())
        phases.push_back(phase);
      else
        known->second += phase.second;
      rest -= phase.second;
    }
  phases.emplace_back("measures and output", output_seconds);
  phases.emplace_back("input and the rest", std::max(rest, 0.0));
  phases.emplace_back("total", total_seconds);

  std::vector<std::string> rows = {"Time"};
  for (const auto &[name, seconds] : phases)
    rows.push_back(
        row(name, fmt::format("{:9.3f} s {:4.0f} %", seconds, 100 * seconds / total_seconds)));
  const std::vector<double> &memory = levels.back().peak_megabytes;
  rows.push_back(fmt::format("Memory: at most {:.0f} MB on a rank",
                             *std::max_element(memory.begin(), memory.end())));
  return joined(rows);
}

std::string duration(const double seconds)
{
  const long long whole = std::llround(seconds);
  if (whole < 60)
    return fmt::format("{} s", whole);
  if (whole < 3600)
    return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}
} // namespace bmz::report
