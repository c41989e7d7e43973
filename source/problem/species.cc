#include "linear_part.h"
#include "scope.h"
#include "wall_layer_problem.h"

#include <bmz/error.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/problem/species.h>

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace bmz
{
namespace
{
bool has_processes(const Settings &settings)
{
  return !settings.equation.reactions.text.empty() || !settings.equation.storage.text.empty() ||
         !settings.boundary.wall_reactions.text.empty();
}

/// The variables through which coefficients see the species.
std::vector<Variable> lagged_variables(const Kinetics &kinetics)
{
  std::vector<Variable> variables;
  for (int species = 0; species < kinetics.n_species(); ++species)
  {
    const std::shared_ptr<const LaggedSpecies> values = kinetics.lagged_values;
    const auto read = [values, species](const Samples &samples, double *result)
    {
      if (values->read && samples.cells != nullptr)
        return values->read(species, samples, result);
      Samples at_start = samples;
      at_start.time = 0;
      values->initial_values[species].evaluate(at_start, result);
    };
    Field field{read, true, true, std::nullopt, "Species"};
    field.add_phase = [values](double /*time*/, Phase &phase) { phase.push_back(values->version); };
    variables.push_back({kinetics.names[species], field});
  }
  return variables;
}

/// There is one flow, so the wells can differ only in their values.
void compare_wells(const Problem &first, const Problem &other, const Settings &own)
{
  constexpr int n_times = 17;
  bool same = first.n_wells() == other.n_wells();
  for (std::size_t k = 0; same && k < first.n_wells(); ++k)
    for (int step = 0; step < n_times; ++step)
    {
      const double time = own.time.end_time * (step + M_SQRT1_2) / n_times;
      same = same && first.points[k].position == other.points[k].position &&
             first.points[k].rates(0, time).flow == other.points[k].rates(0, time).flow;
    }
  if (!same)
    refuse(own.equation.wells, fmt::format("the wells of {} differ from those of another species "
                                           "in their number, places or flows. "
                                           "Only their values may differ.",
                                           own.name.text));
}

/// A remark on what all species share is made once.
Notify once(const Notify &notify)
{
  return [notify, told = std::make_shared<std::set<std::string>>()](const Notice &notice)
  {
    if (notify && told->insert(notice.text).second)
      notify(notice);
  };
}

/// Throws InputError if the single field has processes, but no name for them.
std::vector<std::string> field_names(const Settings &settings, const Scope &scope)
{
  std::vector<std::string> names = settings.species_names();
  const std::vector<std::string> taken = scope.names();
  if (names.empty() && std::none_of(taken.begin(), taken.end(),
                                    [](const std::string &name) { return same_name(name, "u"); }))
    names.emplace_back("u");
  if (names.empty() && has_processes(settings))
    throw InputError("Species: the name u is taken, so reactions and storage need another for the "
                     "field, as in 'set Species = c'.");
  return names;
}

/// The interfaces that a @p species crosses and reacts on.
std::vector<int> reacting_contacts(const Kinetics &kinetics, const int species,
                                   const Problem &problem)
{
  std::vector<int> parts;
  for (const Process &process : kinetics.processes)
    for (const int part : process.parts)
      if (process.yield(species) != 0 &&
          problem.boundary.kind_of(part) == PartName::Kind::interface &&
          !is_closed_wall(problem.resistances.between({part}, {})))
        parts.push_back(part);
  return parts;
}
} // namespace

Physics make_physics(const Settings &settings, const std::vector<PartName> &mesh_parts,
                     const std::vector<Variable> &mesh_variables,
                     const std::vector<std::string> &other_groups, const Notify &log)
{
  Physics physics;
  Kinetics &kinetics = physics.kinetics;
  const auto plain = [&]
  {
    Kinetics single{{"u"}, {}, {{}}, nullptr};
    return Physics{
        {make_problem(settings, mesh_parts, mesh_variables, other_groups, log)}, {}, single};
  };
  if (settings.species.empty() && !has_processes(settings) && settings.equation.is_mobile &&
      !may_name_field(settings, "u"))
    return plain();

  const Notify notify = once(log);
  const Regions regions(mesh_variables);
  Timeline timeline(settings.time);
  Scope scope = make_scope(settings, mesh_variables, regions, timeline);
  kinetics.names = field_names(settings, scope);
  if (kinetics.names.empty())
    return plain();
  kinetics.lagged_values = std::make_shared<LaggedSpecies>();
  std::vector<Variable> variables;
  for (const std::string &name : kinetics.names)
    variables.push_back(argument(name, variables.size(), "Species"));
  variables.insert(variables.end(), mesh_variables.begin(), mesh_variables.end());
  scope = make_scope(settings, variables, regions, timeline);
  // Formulas count the species from the first variable on.
  std::stable_partition(scope.variables.begin(), scope.variables.end(),
                        [](const Variable &v) { return v.field.place == "Species"; });
  scope = timeline.watch(telling_doubts(scope, notify), Timeline::Role::data);

  const std::vector<Variable> lagged = lagged_variables(kinetics);
  std::copy(lagged.begin(), lagged.end(), variables.begin());
  const auto compile = [&](const Settings &own)
  { return make_problem(own, mesh_parts, variables, other_groups, notify); };
  std::vector<Settings> linear;
  physics.problems.reserve(kinetics.names.size());
  for (const Settings *own : settings.fields())
  {
    linear.push_back(split_off_processes(*own, scope, regions, kinetics));
    Problem &problem = physics.problems.emplace_back(compile(linear.back()));
    problem.is_mobile = own->equation.is_mobile;
    kinetics.lagged_values->initial_values.push_back(problem.initial_value);
  }
  add_reactions(settings, physics.problems[0].boundary, scope, kinetics);

  const std::vector<TimeEvent> events = timeline.events();
  for (int species = 0; species < kinetics.n_species(); ++species)
  {
    Problem &problem = physics.problems[species];
    problem.is_coupled = kinetics.touches(species);
    problem.reacting_interfaces = reacting_contacts(kinetics, species, problem);
    problem.events.insert(problem.events.end(), events.begin(), events.end());
    if (problem.is_mobile && settings.has_wall_layers())
      add_problems_for_wall_layers(species, linear[species], compile, physics);
  }
  return physics;
}

void check_wells(const Physics &physics, const Settings &settings)
{
  for (std::size_t k = physics.carrier() + 1; k < physics.problems.size(); ++k)
    if (physics.problems[k].is_mobile)
      compare_wells(physics.problems[physics.carrier()], physics.problems[k],
                    *settings.fields()[k]);
}
} // namespace bmz
