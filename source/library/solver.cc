#include <bmz/solver.h>

#include "adapters.h"

#include <bmz/base/parallel.h>
#include <bmz/input/parameters.h>
#include <bmz/session/session.h>

#include <fmt/format.h>

#include <iostream>

namespace bmz
{
namespace
{
void check_dimension(const std::string &subject, const int dim, const Settings &settings)
{
  if (dim != settings.dim)
    throw InputError(
        fmt::format("bmz::Solver: {} is in {}D, but Dimension is {}.", subject, dim, settings.dim));
}

/// Fills in the figures that belong to one field.
void add_measures(const Measures &measures, Summary &summary)
{
  summary.name = measures.name;
  summary.min = measures.min;
  summary.max = measures.max;
  summary.integral = measures.integral;
  summary.fluxes.insert(measures.fluxes.begin(), measures.fluxes.end());
  summary.passed.insert(measures.passed.begin(), measures.passed.end());
  summary.produced = measures.produced;
  summary.flows.insert(measures.flows.begin(), measures.flows.end());
  summary.means.insert(measures.means.begin(), measures.means.end());
  summary.deviations.insert(measures.deviations.begin(), measures.deviations.end());
  for (const WellDraw &well : measures.wells)
  {
    summary.draws.push_back(well.draw);
    summary.drawn.push_back(well.drawn);
  }
  for (const InterfaceFlux &interface : measures.interfaces)
  {
    summary.interface_fluxes[interface.name] = interface.flux;
    summary.interface_passed[interface.name] = interface.passed;
    if (interface.flow)
      summary.interface_flows[interface.name] = *interface.flow;
  }
  for (const RegionBudget &region : measures.regions)
  {
    summary.region_integrals[region.name] = region.integral;
    summary.region_productions[region.name] = region.production;
  }
  summary.probes = measures.probes;
  if (const auto &e = measures.errors)
    summary.errors = {{"L1", e->l1}, {"L2", e->l2}, {"H1", e->h1}, {"stability", e->stability}};
}

Summary summary_of(Simulation &simulation)
{
  const Measures measures = simulation.measure(true);
  const Statistics statistics = simulation.statistics();
  Summary common;
  common.cells = statistics.cells;
  common.layer_cells = statistics.layer_cells;
  common.unknowns = statistics.unknowns;
  common.iterations = statistics.iterations;
  common.time = simulation.time();
  for (const Cycle &cycle : statistics.adaptations.value_or(Adaptations()).cycles)
  {
    common.cycle_cells.push_back(cycle.cells);
    common.cycle_estimates.push_back(cycle.estimate);
  }

  Summary summary = common;
  add_measures(measures, summary);
  for (const Measures &own : measures.species)
    add_measures(own, summary.species.emplace_back(common));
  for (const ReactionTotal &reaction : measures.reactions)
  {
    summary.reaction_rates.push_back(reaction.rate);
    summary.reaction_extents.push_back(reaction.extent);
  }
  return summary;
}
} // namespace

struct Solver::Implementation
{
  explicit Implementation(MPI_Comm comm)
      : session(comm,
                [this](const Notice &notice)
                {
                  if (log && this_rank(session.comm()) == 0)
                    log(notice);
                })
  {
  }

  std::function<void(const std::string &)> log = [](const std::string &text)
  { std::clog << "bmz: " << text << '\n'; };
  /// The user's triangulation of either dimension, if there is one.
  const void *mesh = nullptr;
  Session session;

  template <int dim>
  void use_mesh(const dealii::Triangulation<dim> &triangulation)
  {
    mesh = &triangulation;
    session.set_mesh([&triangulation] { return adapters::plain_mesh(triangulation); });
  }

  template <int dim>
  void use_field(const dealii::DoFHandler<dim> &dof_handler, const dealii::Vector<double> &field,
                 const unsigned int first_component)
  {
    use_mesh(dof_handler.get_triangulation());
    session.set_velocity(
        [this, &dof_handler, &field, first_component](const Model &model)
        {
          if (mesh != &dof_handler.get_triangulation())
            throw InputError(
                "bmz::Solver: the velocity lives on another mesh than that of set_mesh().");
          return adapters::velocity(dof_handler, field, first_component, model.mesh);
        });
  }

  template <int dim>
  void use_function(const dealii::Function<dim> &function, const std::function<void(double)> &clock)
  {
    session.set_velocity(
        [&function, clock](const Model &model)
        {
          check_dimension("the velocity", dim, model.settings);
          return adapters::velocity(function, clock);
        });
  }

  Summary step_to(const double time)
  {
    while (session.step_toward(time))
      continue;
    Summary summary;
    session.or_fail([&] { summary = summary_of(session.simulation()); });
    return summary;
  }

  void go_on_to(const std::optional<double> time)
  {
    if (session.needs_start())
      session.start();
    session.go_on();
    if (time)
      session.check_target(*time);
  }
};

Solver::Solver(MPI_Comm comm) : self(std::make_unique<Implementation>(comm))
{
  int running = 0;
  MPI_Initialized(&running);
  if (running == 0)
    throw InputError("bmz::Solver: MPI is not running. Create a "
                     "dealii::Utilities::MPI::MPI_InitFinalize first.");
}

Solver::~Solver() = default;
Solver::Solver(Solver &&) noexcept = default;
Solver &Solver::operator=(Solver &&) noexcept = default;

void Solver::read_parameters(const std::string &path)
{
  collectively(self->session.comm(), [&] { self->session.parameters.read_file(path); });
}

void Solver::set(const std::string &key, const std::string &value)
{
  self->session.parameters.set(key, value);
}

void Solver::set_log(std::function<void(const std::string &)> log)
{
  self->log = std::move(log);
}

void Solver::set_mesh(const dealii::Triangulation<2> &mesh)
{
  self->use_mesh(mesh);
}

void Solver::set_mesh(const dealii::Triangulation<3> &mesh)
{
  self->use_mesh(mesh);
}

template <int dim>
void Solver::set_velocity(const dealii::Function<dim> &velocity)
{
  self->use_function(velocity, nullptr);
}

template <int dim>
void Solver::set_unsteady_velocity(dealii::Function<dim> &velocity)
{
  self->use_function(velocity, [&velocity](const double time) { velocity.set_time(time); });
}

void Solver::set_velocity(const dealii::DoFHandler<2> &dof_handler,
                          const dealii::Vector<double> &field, const unsigned int first_component)
{
  self->use_field(dof_handler, field, first_component);
}

void Solver::set_velocity(const dealii::DoFHandler<3> &dof_handler,
                          const dealii::Vector<double> &field, const unsigned int first_component)
{
  self->use_field(dof_handler, field, first_component);
}

Summary Solver::solve()
{
  self->session.forget();
  self->session.start({}, false);
  return self->step_to(HUGE_VAL);
}

Summary Solver::solve_again()
{
  self->session.start_to_solve({});
  return self->step_to(HUGE_VAL);
}

Summary Solver::advance_to(const double time)
{
  self->go_on_to(time);
  return self->step_to(time);
}

void Solver::restart()
{
  self->session.start();
}

void Solver::set_cell_data(const std::string &name, const std::vector<double> &values)
{
  self->session.set_data({name, 1, values, ""}, true);
}

std::vector<double> Solver::cell_means(const std::string &species)
{
  return self->session.cell_means(self->session.species(species));
}

void Solver::set_cell_means(const std::vector<double> &means, const std::string &species)
{
  self->go_on_to({});
  self->session.replace_means(means, self->session.species(species));
}

template <int dim>
std::vector<double> Solver::values_at(const std::vector<dealii::Point<dim>> &points,
                                      const std::string &species)
{
  check_dimension("a point", dim, self->session.model().settings);
  std::vector<Point> plain(points.size(), Point{});
  for (std::size_t i = 0; i < points.size(); ++i)
    for (int d = 0; d < dim; ++d)
      plain[i][d] = points[i][d];
  return self->session.values_at(plain, self->session.species(species));
}

template <int dim>
dealii::Vector<double> Solver::interpolate(const dealii::DoFHandler<dim> &dof_handler)
{
  const std::vector<double> values = values_at(adapters::support_points(dof_handler));
  return dealii::Vector<double>(values.begin(), values.end());
}

template void Solver::set_velocity(const dealii::Function<1> &);
template void Solver::set_velocity(const dealii::Function<2> &);
template void Solver::set_velocity(const dealii::Function<3> &);
template void Solver::set_unsteady_velocity(dealii::Function<1> &);
template void Solver::set_unsteady_velocity(dealii::Function<2> &);
template void Solver::set_unsteady_velocity(dealii::Function<3> &);
template std::vector<double> Solver::values_at(const std::vector<dealii::Point<1>> &,
                                               const std::string &);
template std::vector<double> Solver::values_at(const std::vector<dealii::Point<2>> &,
                                               const std::string &);
template std::vector<double> Solver::values_at(const std::vector<dealii::Point<3>> &,
                                               const std::string &);
template dealii::Vector<double> Solver::interpolate(const dealii::DoFHandler<1> &);
template dealii::Vector<double> Solver::interpolate(const dealii::DoFHandler<2> &);
template dealii::Vector<double> Solver::interpolate(const dealii::DoFHandler<3> &);
} // namespace bmz
