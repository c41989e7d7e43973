#include "wall_layer_problem.h"
#include "linear_part.h"
#include <bmz/input/text.h>
#include <utility>

#include <bmz/input/lists.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// A rate that saturates is greatest, for its species, where little of that is left.
constexpr double depleted = 0.01;

/// For each argument, the greatest constant among its data. A product has none, and takes the
/// greatest of the others.
std::vector<double> typical_values(const Physics &physics)
{
  std::vector<double> values(physics.kinetics.n_arguments(), 0.0);
  for (std::size_t species = 0; species < physics.problems.size(); ++species)
  {
    const Problem &problem = physics.problems[species];
    values[species] = problem.initial_value.constant.value_or(1);
    for (const Condition &condition : problem.boundary.conditions())
      if (condition.kind == ConditionKind::dirichlet || condition.kind == ConditionKind::open)
        values[species] = std::max(values[species], condition.value.constant.value_or(1));
  }
  const double greatest = *std::max_element(values.begin(), values.end());
  std::replace(values.begin(), values.begin() + physics.kinetics.n_species(), 0.0,
               greatest > 0 ? greatest : 1);
  return values;
}

/// Adds to a @p reaction coefficient how fast a @p process takes a @p species away in a @p state.
Field with_consumption(const Field &reaction, const Process &process, const int species,
                       const std::vector<double> &state)
{
  const Field &slope = process.rate.slopes[species];
  const auto evaluate = [reaction, slope, state, species,
                         yield = process.yield(species)](Samples samples, double *values)
  {
    reaction.evaluate(samples, values);
    std::vector<double> arguments, slopes(samples.size), greatest(samples.size, 0.0);
    for (const double fraction : {1.0, depleted})
    {
      arguments.clear();
      for (std::size_t i = 0; i < samples.size; ++i)
        (arguments.insert(arguments.end(), state.begin(), state.end()))[species] *= fraction;
      samples.arguments = arguments.data();
      samples.n_arguments = state.size();
      slope.evaluate(samples, slopes.data());
      for (std::size_t i = 0; i < samples.size; ++i)
        greatest[i] = std::max(greatest[i], std::isfinite(slopes[i]) ? -yield * slopes[i] : 0);
    }
    std::transform(greatest.begin(), greatest.end(), values, values, std::plus<>());
  };
  return {evaluate, true, reaction.varies_in_time || slope.varies_in_time, std::nullopt,
          reaction.place};
}

/// The labels of the faces on which a @p process acts.
std::vector<std::string> walls_of(const Process &process, const Settings &settings,
                                  const Boundary &boundary)
{
  std::vector<std::string> labels(process.on_other_faces ? 1 : 0, "all");
  for (const int part : process.parts)
    if (boundary.kind_of(part) == PartName::Kind::boundary)
      labels.push_back(boundary.part_names()[part]);
  int number = 0;
  for (const auto &[kind, list] : settings.boundary.conditions)
    for (const Labeled &entry : split_labeled(list, "parts: expression"))
      if (number++ == process.condition)
        labels = entry.names;
  return labels;
}

/// A reaction needs a layer only where something diffuses in. So the faces with an inflow's value,
/// or with nothing to give, count as closed. Returns whether any other is left.
bool keep_supplying_walls(BoundarySettings &boundary)
{
  bool any = false;
  for (const auto &[kind, list] : std::exchange(boundary.conditions, {}))
    for (const Labeled &entry : split_labeled(list, "parts: expression"))
    {
      const bool supplies = kind != ConditionKind::open && to_number(trim(entry.body.text)) != 0.0;
      any = any || supplies;
      boundary.conditions.emplace_back(
          supplies ? kind : ConditionKind::neumann,
          Entry{labeled(entry.names, supplies ? entry.body.text : "0"), list.place});
    }
  return any;
}
} // namespace

void add_problems_for_wall_layers(const int species, Settings settings,
                                  const std::function<Problem(const Settings &)> &compile,
                                  Physics &physics)
{
  const Problem &linear = physics.problems[species];
  std::vector<std::string> walls;
  std::vector<const Process *> sinks;
  for (const Process &process : physics.kinetics.processes)
    if (process.is_on_walls() && process.yield(species) != 0)
      for (const std::string &label : walls_of(process, settings, linear.boundary))
        walls.push_back(label);
    else if (process.kind != Process::Kind::storage && process.yield(species) != 0 &&
             !is_zero(process.rate.slopes[species]))
      sinks.push_back(&process);
  if (!walls.empty())
    settings.boundary.conditions.emplace_back(
        ConditionKind::dirichlet, Entry{labeled(walls, "1"), "Boundary/Wall reactions"});
  physics.for_wall_layers.push_back(walls.empty() ? linear : compile(settings));
  for (const Process &process : physics.kinetics.processes)
    for (const int part : process.parts)
      if (process.yield(species) != 0 && linear.boundary.kind_of(part) == PartName::Kind::interface)
        physics.for_wall_layers.back().reacting_interfaces.push_back(part);

  if (sinks.empty() || !keep_supplying_walls(settings.boundary))
    return;
  const std::vector<double> state = typical_values(physics);
  Field &reaction = physics.for_wall_layers.emplace_back(compile(settings)).coefficients.reaction;
  for (const Process *process : sinks)
    reaction = with_consumption(reaction, *process, species, state);
}
} // namespace bmz
