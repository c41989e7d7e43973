#pragma once

#include <bmz/solve/model.h>

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace bmz
{
struct ErrorNorms
{
  double l1 = 0, l2 = 0, h1 = 0, stability = 0;
};

/// What a run reports of its present solution. Every rank gets the same.
struct Measures
{
  double min = 0, max = 0; ///< Over the vertices.
  double integral = 0;
  /// Outward, by boundary part. In time stepping these and the next two belong to the last step.
  std::vector<std::pair<std::string, double>> fluxes;
  double production = 0;    ///< The integral of f − cu.
  double bounds_source = 0; ///< The rate at which the bounds add to the integral.
  double bounds_mass = 0;   ///< What the bounds have added since the start.
  /// The outflow through the whole boundary, plus the integral's rate of change, less the sources.
  double imbalance = 0;
  std::vector<double> probes;
  std::optional<ErrorNorms> errors;
};

struct Statistics
{
  std::uint64_t cells = 0, unknowns = 0;
  double mesh_size = 0;         ///< The longest edge.
  std::uint64_t iterations = 0; ///< Of the last solve or step.
  std::uint64_t total_iterations = 0;
  std::string solver; ///< What solved the last system, in a few words.
  /// Seconds by phase on this rank. Their sum is the time to the solution, less reading the input.
  std::vector<std::pair<std::string, double>> seconds;
};

/// This rank's piece of the solution, for viewing. Cells number their vertices as deal.II does.
struct FieldPiece
{
  std::vector<Point> points;
  std::vector<double> values;
  std::vector<Shape> shapes;
  std::vector<int> cell_points; ///< The points of each cell in turn.
};

/// All that the time stepping needs to go on, in a form that no partition enters.
struct State
{
  std::uint64_t step = 0;
  double time = 0;
  /// Values that are the same on all ranks.
  std::vector<double> shared;
  /// The rank's cells, and record_size values for each.
  std::vector<std::uint32_t> cell_ids;
  std::size_t record_size = 0;
  std::vector<double> records;
};

/// One problem on one mesh. Every function is collective, and throws the same InputError or
/// RunError on all ranks.
class Simulation
{
public:
  /// Receives warnings and remarks for the log, on every rank alike.
  using Notify = std::function<void(const std::string &)>;

  /// Builds the mesh of a study's @p level, counted from 0, checks the boundary conditions and the
  /// probes on it, and sets the initial value. The model must outlive the simulation.
  Simulation(const Model &model, unsigned level, MPI_Comm comm, Notify notify);
  ~Simulation();
  Simulation(const Simulation &) = delete;
  Simulation &operator=(const Simulation &) = delete;

  /// Solves the steady problem, or takes one time step. The last step ends on the end time.
  void advance();
  bool finished() const;
  std::uint64_t step() const;
  double time() const;

  Measures measure();
  Statistics statistics() const;
  /// The whole solution at @p points, the same on every rank; nothing for a point outside the mesh.
  std::vector<std::optional<double>> values_at(const std::vector<Point> &points);
  /// The vertex values, or with more than one subdivision the whole solution.
  FieldPiece field(unsigned subdivisions);

  State state() const;
  /// Takes what state() gave, with the records of the cells that state() lists now.
  void restore(const State &state);

private:
  struct Implementation;
  std::unique_ptr<Implementation> self;
};
} // namespace bmz
