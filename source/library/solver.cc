#include <bmz/solver.h>

#include "adapters.h"

#include <bmz/base/parallel.h>
#include <bmz/input/parameters.h>
#include <bmz/simulation/simulation.h>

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

Summary summary_of(Simulation &simulation)
{
  const Measures measures = simulation.measure();
  const Statistics statistics = simulation.statistics();
  Summary summary;
  summary.cells = statistics.cells;
  summary.layer_cells = statistics.layer_cells;
  summary.unknowns = statistics.unknowns;
  summary.iterations = statistics.iterations;
  summary.time = simulation.time();
  summary.min = measures.min;
  summary.max = measures.max;
  summary.integral = measures.integral;
  summary.fluxes.insert(measures.fluxes.begin(), measures.fluxes.end());
  summary.passed.insert(measures.passed.begin(), measures.passed.end());
  summary.produced = measures.produced;
  summary.flows.insert(measures.flows.begin(), measures.flows.end());
  for (const WellDraw &well : measures.wells)
  {
    summary.draws.push_back(well.draw);
    summary.drawn.push_back(well.drawn);
  }
  for (const Cycle &cycle : statistics.adaptations.value_or(Adaptations()).cycles)
  {
    summary.cycle_cells.push_back(cycle.cells);
    summary.cycle_estimates.push_back(cycle.estimate);
  }
  summary.probes = measures.probes;
  if (const auto &e = measures.errors)
    summary.errors = {{"L1", e->l1}, {"L2", e->l2}, {"H1", e->h1}, {"stability", e->stability}};
  return summary;
}
} // namespace

struct Solver::Implementation
{
  MPI_Comm comm = MPI_COMM_NULL;
  Parameters parameters;
  std::function<void(const std::string &)> log = [](const std::string &text)
  { std::clog << "bmz: " << text << '\n'; };
  /// The user's triangulation of either dimension, if there is one, and what reads it.
  const void *mesh = nullptr;
  int mesh_dim = 0;
  MeshSource read_mesh;
  /// Gives the velocity once the model has its mesh; empty if the parameters give it.
  std::function<std::vector<Field>()> make_velocity;

  Model model;
  /// Exists only with a solution.
  std::unique_ptr<Simulation> simulation;

  void build_model()
  {
    if (read_mesh)
    {
      parameters.mesh_facts = {mesh_dim, {}, false};
      model = make_model(parameters.settings(), comm, read_mesh);
    }
    else
      model = make_model(parameters, comm, read_mesh_input(parameters, comm));
    if (make_velocity && model.settings.flow.model == FlowModel::stored)
      throw InputError("bmz::Solver: set_velocity() cannot be combined with a stored flow. Set "
                       "Flow/Model = given.");
    if (make_velocity)
      collectively(comm, [&] { model.problem.coefficients.velocity = make_velocity(); });
  }

  template <int dim>
  void use_mesh(const dealii::Triangulation<dim> &triangulation)
  {
    mesh = &triangulation;
    mesh_dim = dim;
    read_mesh = [this, &triangulation]
    {
      check_dimension("the mesh", dim, parameters.settings());
      return adapters::plain_mesh(triangulation);
    };
  }

  template <int dim>
  void use_field(const dealii::DoFHandler<dim> &dof_handler, const dealii::Vector<double> &field,
                 const unsigned int first_component)
  {
    use_mesh(dof_handler.get_triangulation());
    make_velocity = [this, &dof_handler, &field, first_component]
    {
      if (mesh != &dof_handler.get_triangulation())
        throw InputError(
            "bmz::Solver: the velocity lives on another mesh than that of set_mesh().");
      return adapters::velocity(dof_handler, field, first_component, model.mesh);
    };
  }

  template <int dim>
  void use_function(const dealii::Function<dim> &function, const std::function<void(double)> &clock)
  {
    make_velocity = [this, &function, clock]
    {
      check_dimension("the velocity", dim, model.settings);
      return adapters::velocity(function, clock);
    };
  }
};

Solver::Solver(MPI_Comm comm) : self(std::make_unique<Implementation>())
{
  int running = 0;
  MPI_Initialized(&running);
  if (running == 0)
    throw InputError("bmz::Solver: MPI is not running. Create a "
                     "dealii::Utilities::MPI::MPI_InitFinalize first.");
  self->comm = comm;
}

Solver::~Solver() = default;
Solver::Solver(Solver &&) noexcept = default;
Solver &Solver::operator=(Solver &&) noexcept = default;

void Solver::read_parameters(const std::string &path)
{
  collectively(self->comm, [&] { self->parameters.read_file(path); });
}

void Solver::set(const std::string &key, const std::string &value)
{
  self->parameters.set(key, value);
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
  self->simulation.reset();
  self->build_model();
  const auto notify = [self = self.get()](const std::string &text)
  {
    if (self->log && this_rank(self->comm) == 0)
      self->log(text);
  };
  for (const Notice &note : self->model.notes)
    notify(note);
  auto simulation = std::make_unique<Simulation>(self->model, self->model.settings.mesh.levels - 1,
                                                 self->comm, notify);
  while (!simulation->finished())
    simulation->advance();
  self->simulation = std::move(simulation);
  return summary_of(*self->simulation);
}

template <int dim>
std::vector<double> Solver::values_at(const std::vector<dealii::Point<dim>> &points)
{
  if (!self->simulation)
    throw InputError("bmz::Solver: there is no solution. Call solve() first.");
  check_dimension("a point", dim, self->model.settings);
  std::vector<Point> plain(points.size(), Point{});
  for (std::size_t i = 0; i < points.size(); ++i)
    for (int d = 0; d < dim; ++d)
      plain[i][d] = points[i][d];

  std::vector<double> values;
  for (const std::optional<double> &value : self->simulation->values_at(plain))
  {
    const Point &p = plain[values.size()];
    if (!value)
      throw InputError(
          fmt::format("bmz::Solver: the point {} lies outside the mesh.", describe(p, dim)));
    values.push_back(*value);
  }
  return values;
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
template std::vector<double> Solver::values_at(const std::vector<dealii::Point<1>> &);
template std::vector<double> Solver::values_at(const std::vector<dealii::Point<2>> &);
template std::vector<double> Solver::values_at(const std::vector<dealii::Point<3>> &);
template dealii::Vector<double> Solver::interpolate(const dealii::DoFHandler<1> &);
template dealii::Vector<double> Solver::interpolate(const dealii::DoFHandler<2> &);
template dealii::Vector<double> Solver::interpolate(const dealii::DoFHandler<3> &);
} // namespace bmz
