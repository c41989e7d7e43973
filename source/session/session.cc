#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/error.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/session/session.h>

#include "model_maker.h"
#include "users_means.h"

#include <fmt/core.h>

namespace bmz
{
namespace
{
/// A wall whose flux is zero is closed, which is more than a value.
std::vector<bool> closed_walls(const Model &model)
{
  std::vector<bool> closed;
  for (const Problem &problem : model.physics.problems)
    for (const Condition &condition : problem.boundary.conditions())
      closed.push_back(condition.kind != ConditionKind::dirichlet &&
                       condition.kind != ConditionKind::open && is_zero(condition.value));
  return closed;
}

Renewal renewal_between(const ModelVersion &before, const ModelVersion &after)
{
  return std::max(after.dependencies.renewal_after(before.dependencies),
                  closed_walls(before.model) == closed_walls(after.model) ? Renewal::loads
                                                                          : Renewal::matrices);
}

/// Throws InputError unless a run with the model @p before can go on with the one @p after.
void check_change(const ModelVersion &before, const ModelVersion &after)
{
  std::optional<std::string> subject = after.dependencies.fixed_key_changed(before.dependencies);
  if (!subject &&
      (before.mesh->key != after.mesh->key || !before.model.files != !after.model.files))
    subject = "the mesh";
  if (!subject && before.model.settings.method.name != after.model.settings.method.name)
    subject = "the method";
  for (std::size_t k = 0; !subject && k < before.model.n_species(); ++k)
  {
    const Problem &old = before.model.physics.problems[k], &next = after.model.physics.problems[k];
    if (old.n_wells() != next.n_wells())
      subject = "the number of Equation/Wells";
    if (old.boundary.part_names() != next.boundary.part_names())
      subject = "the boundary's parts";
  }
  if (subject)
    throw InputError(
        fmt::format("{} cannot change while a run is under way. Undo that, or restart.", *subject));
}

void check_means(const std::vector<double> &means, const std::vector<double> &present,
                 const MethodSettings &method)
{
  if (means.size() != present.size())
    throw InputError(fmt::format("there are {} values, but the mesh has {} cells.", means.size(),
                                 present.size()));
  for (std::size_t cell = 0; cell < means.size(); ++cell)
    if (const double value = means[cell]; std::isnan(present[cell]))
      continue;
    else if (!std::isfinite(value))
      throw InputError(fmt::format("the value for cell {} is {}.", cell, value));
    else if (const double excess = std::max(method.low - value, value - method.high);
             excess > round_off::solves * std::abs(value))
      throw InputError(
          fmt::format("the value {} for cell {} lies outside Method/Bounds.", value, cell));
}
} // namespace

struct Session::Implementation
{
  MPI_Comm comm;
  Notify notify;
  ModelMaker maker;

  /// The one that the simulation's space was made for, and the one that it solves.
  std::shared_ptr<const ModelVersion> base{}, present{};
  std::unique_ptr<Simulation> simulation{};
  unsigned level = 0;
  bool has_failed = false, has_given_start = false;

  void drop()
  {
    simulation.reset();
    base = present = nullptr;
  }

  void take(std::shared_ptr<const ModelVersion> next, const Renewal renewal)
  {
    present = std::move(next);
    if (renewal == Renewal::everything)
      base = present;
  }

  void check_run() const
  {
    if (has_failed)
      throw InputError("there is no solution, as the last run has failed or was interrupted. Solve "
                       "again, or restart.");
    if (!simulation)
      throw InputError("there is no solution. Call solve() first.");
  }

  Simulation &unsteady_run() const
  {
    check_run();
    if (present->model.settings.time.steady())
      throw InputError("the problem is steady. Set Time/End time to step it.");
    return *simulation;
  }
};

Session::Session(MPI_Comm comm, Notify notify)
    : self(new Implementation{comm, std::move(notify), ModelMaker(parameters, comm)})
{
}

Session::~Session() = default;

MPI_Comm Session::comm() const
{
  return self->comm;
}

std::string Session::text(const std::string &key)
{
  if (!starts_with(lower_case(key), "species "))
    return parameters.text(key);
  mesh();
  for (const auto &[own, text] : all_texts(parameters))
    if (own == key)
      return text;
  return parameters.text(key.substr(key.find('/') + 1));
}

void Session::set_mesh(MeshSource source)
{
  self->maker.set_mesh(std::move(source));
}

void Session::set_velocity(std::function<std::vector<Field>(const Model &)> make)
{
  self->maker.set_velocity(std::move(make));
}

void Session::set_data(MeshData data, const bool on_cells)
{
  self->maker.set_data(std::move(data), on_cells);
}

void Session::set_flow(GivenFlow flow)
{
  self->maker.set_flow(std::move(flow));
}

const UserMesh &Session::mesh()
{
  return self->maker.users_mesh();
}

std::string Session::saved_prm()
{
  self->maker.read_mesh();
  return parameters.saved_prm();
}

const Model &Session::next_model()
{
  self->maker.look_at_files();
  return self->maker.model()->model;
}

void Session::forget()
{
  self->drop();
  self->maker.forget();
}

void Session::or_fail(const std::function<void()> &work)
{
  try
  {
    work();
  }
  catch (...)
  {
    self->drop();
    self->has_failed = true;
    throw;
  }
}

Simulation &Session::start(const std::optional<unsigned> wanted_level, const bool kept,
                           const NamedNumbers *stored)
{
  Implementation &s = *self;
  s.has_failed = true;
  s.has_given_start = false;
  s.maker.look_at_files();
  const std::shared_ptr<const ModelVersion> next = s.maker.model();
  const unsigned level = wanted_level.value_or(next->model.settings.mesh.levels - 1);
  if (wanted_level.value_or(0) == 0)
    std::for_each(next->model.notes.begin(), next->model.notes.end(), s.notify);
  or_fail(
      [&]
      {
        Renewal renewal = Renewal::everything;
        if (s.simulation && level == s.level && stored == nullptr)
          renewal = s.simulation->change(next->model, renewal_between(*s.present, *next));
        else
        {
          s.drop();
          s.simulation = kept ? std::make_unique<Simulation>(next->model, level, s.comm, s.notify,
                                                             Simulation::Reusable{stored})
                              : std::make_unique<Simulation>(next->model, level, s.comm, s.notify);
        }
        s.take(next, renewal);
        s.level = level;
        s.simulation->adapt_to_start();
      });
  s.has_failed = false;
  return *s.simulation;
}

Simulation &Session::start_to_solve(const std::optional<unsigned> level)
{
  if (self->has_failed || !self->simulation || self->simulation->step() > 0 ||
      !self->has_given_start)
    return start(level);
  if (level && model().settings.mesh.levels > 1)
    throw InputError("Mesh/Levels: a study cannot start from given values. Take one level.");
  go_on();
  return *self->simulation;
}

bool Session::needs_start()
{
  Implementation &s = *self;
  if (!has_run())
    return true;
  const bool has_moved = simulation().step() > 0 || s.has_given_start;
  return (model().settings.time.steady() || !has_moved) && s.maker.model() != s.present;
}

void Session::go_on()
{
  Implementation &s = *self;
  s.check_run();
  const std::shared_ptr<const ModelVersion> next = s.maker.model();
  if (next == s.present)
    return;
  check_change(*s.present, *next);
  const TimeSettings &time = next->model.settings.time;
  if (time.steady() || time.end_time < (1 - round_off::solves) * s.simulation->time())
    throw InputError(fmt::format("Time/End time is {:.7g}, but the run is at t = {:.7g}.",
                                 time.end_time, s.simulation->time()));
  const Renewal least = renewal_between(*s.present, *next);
  or_fail([&] { s.take(next, s.simulation->go_on(next->model, least)); });
}

void Session::check_target(const double time) const
{
  const double now = self->unsteady_run().time();
  const TimeSettings &settings = model().settings.time;
  if (!(time >= (1 - round_off::solves) * now))
    throw InputError(fmt::format("cannot step to t = {:.7g}: the run is at t = {:.7g}. Restart to "
                                 "go back.",
                                 time, now));
  if (time > (1 + round_off::solves) * settings.end_time)
    throw InputError(fmt::format("cannot step to t = {:.7g}: Time/End time is {:.7g}. Raise that.",
                                 time, settings.end_time));
}

bool Session::step_toward(const double time)
{
  Simulation &run = simulation();
  if (run.finished() || run.has_reached(time))
    return false;
  or_fail([&] { run.advance(time); });
  return true;
}

Simulation &Session::simulation()
{
  self->check_run();
  return *self->simulation;
}

bool Session::has_run() const
{
  return self->simulation || self->has_failed;
}

Simulation &Session::solution()
{
  if (model().settings.time.steady() && !simulation().finished())
    throw InputError("there is no solution. Call solve() first.");
  return simulation();
}

const Model &Session::model() const
{
  self->check_run();
  return self->present->model;
}

const UserMesh &Session::solved_mesh()
{
  const Settings &settings = model().settings;
  return self->present->mesh->users(settings, self->comm);
}

std::size_t Session::species(const std::string &name)
{
  const std::vector<std::string> &names = simulation().species_names();
  const std::optional<std::size_t> index = name.empty() ? 0 : find_name(name, names);
  if (!index)
    throw InputError(
        fmt::format("there is no species {}. {}", in_quotes(name), suggest(name, names)));
  return *index;
}

std::vector<double> Session::values_at(const std::vector<Point> &points, const std::size_t species)
{
  std::vector<double> values;
  for (const std::optional<double> &value : solution().values_at(points, species))
  {
    if (!value)
      throw InputError(fmt::format("the point {} lies outside the mesh.",
                                   describe(points[values.size()], model().settings.dim)));
    values.push_back(*value);
  }
  return values;
}

std::vector<double> Session::vertex_values(const std::size_t species)
{
  std::vector<double> values;
  for (const std::optional<double> &value : solution().values_at(solved_mesh().points(), species))
    values.push_back(value.value_or(std::nan("")));
  return values;
}

std::vector<double> Session::cell_means(const std::size_t species)
{
  const UserMesh &users = solved_mesh();
  return users_means(solution().own_means(true, species), users.cell_finder(model()),
                     users.n_cells(), comm());
}

void Session::replace_means(const std::vector<double> &means, const std::size_t species)
{
  Simulation &run = self->unsteady_run();
  if (model().physics.problems.at(species).has_partition())
    throw InputError("replacing the cell means cannot be combined with Equation/Partition.");
  const UserMesh &users = solved_mesh();
  const UserMesh::CellFinder find = users.cell_finder(model());
  const std::vector<double> before =
      users_means(run.own_means(false, species), find, users.n_cells(), comm());
  check_means(means, before, model().settings_of(species).method);

  const std::vector<CellChange> changes = changes_of_means(users.faces(), before, means);
  const auto change_of = [&](const std::uint32_t origin, const Point &center)
  { return changes[find(origin, center)]; };
  Range range;
  for (std::size_t cell = 0; cell < means.size(); ++cell)
    if (!std::isnan(before[cell]))
      range.include(means[cell]);
  or_fail([&] { run.transform(change_of, range, species); });
  self->has_given_start = run.step() == 0;
}
} // namespace bmz
