#pragma once

#include <bmz/base/index_lists.h>
#include <bmz/cell/shape.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace bmz
{
// What a Simulation hands out: plain values, which are all that the output knows of it.

struct ErrorNorms
{
  double l1 = 0, l2 = 0, h1 = 0, stability = 0;
};

/// What a well takes out of the domain. It is negative where the well adds.
struct WellDraw
{
  std::vector<double> position;
  /// At the present time, and integrated since the start.
  double draw = 0, drawn = 0;
  /// A stored flow's well has a name, the water that it takes, and that water's value.
  std::string name{};
  double flow = 0, mean = 0;
};

/// A reaction's rate over the whole domain, and that integrated since the start.
struct ReactionTotal
{
  std::string equation;
  double rate = 0, extent = 0;
};

/// What crosses an interface, from its first region to its second.
struct InterfaceFlux
{
  std::string name;
  /// As for a part of the boundary. There is no flow if the velocity is singular at present.
  double flux = 0, passed = 0;
  std::optional<double> flow;
};

/// The terms of Measures for one region. A checkpoint of an earlier release has no `produced`.
struct RegionBudget
{
  std::string name;
  double integral = 0, production = 0;
  std::optional<double> produced;
};

/// What a run reports of its present solution. Every rank gets the same.
struct Measures
{
  double min = 0, max = 0; ///< Over the vertices.
  /// The same, before the limiter.
  double unlimited_min = 0, unlimited_max = 0;
  double integral = 0;
  /// Outward, by boundary part: at the present time, and integrated since the start.
  std::vector<std::pair<std::string, double>> fluxes, passed;
  /// The integral of a·n, by boundary part.
  std::vector<std::pair<std::string, double>> flows;
  /// By boundary part: the mean of u, weighted by the flow through it, and the standard deviation
  /// about that. Where nothing flows, the area weighs.
  std::vector<std::pair<std::string, double>> means, deviations;
  /// By package of a stored flow: what its water has brought in. `passed` is net of this.
  std::vector<std::pair<std::string, double>> entered;
  std::vector<WellDraw> wells;
  /// The regions with a fixed value or a loading. They have names, and no positions.
  std::vector<WellDraw> zones;
  std::vector<InterfaceFlux> interfaces;
  std::vector<RegionBudget> regions;
  double production = 0;    ///< The integral of f − cu, with the point sources and the wells.
  double produced = 0;      ///< That, integrated since the start.
  double bounds_source = 0; ///< The rate at which the bounds add to the integral in the last step.
  double bounds_mass = 0;   ///< What the bounds have added since the start.
  /// The outflow through the whole boundary, plus the integral's rate of change, less the sources.
  /// In time stepping it is the mean over the last step.
  double imbalance = 0;
  std::vector<double> probes;
  std::optional<ErrorNorms> errors;

  /// With Species, all the above is the first one's, and each has its own here, with its name.
  std::vector<Measures> species;
  std::string name;
  std::vector<ReactionTotal> reactions;
};

/// One of the meshes on the way to an adapted one.
struct Cycle
{
  std::uint64_t cells = 0, unknowns = 0;
  /// The integral of the error indicator over the user's cells.
  double estimate = 0;
};

/// What adaptivity has done.
struct Adaptations
{
  /// Those of a steady problem, or those that have led to the first step's mesh.
  std::vector<Cycle> cycles;
  /// In time: how often the mesh has changed since, and the most cells that it has had.
  std::uint64_t changes = 0, most_cells = 0;
};

struct Statistics
{
  /// The cells of the user's mesh, and those that the wall layers have added.
  std::uint64_t cells = 0, layer_cells = 0, unknowns = 0;
  double mesh_size = 0;         ///< The longest edge.
  std::uint64_t iterations = 0; ///< Of the last solve or step.
  std::uint64_t total_iterations = 0;
  std::uint64_t factorizations = 0, newton_iterations = 0;
  std::string method; ///< As Method/Name has it.
  std::string solver; ///< What solved the last system, in a few words.
  /// Seconds by phase on this rank. Their sum is the time to the solution, less reading the input.
  std::vector<std::pair<std::string, double>> seconds;
  std::optional<Adaptations> adaptations;
};

/// This rank's piece of the solution, for viewing. Cells number their vertices as deal.II does.
struct FieldPiece
{
  /// Values at the cells' centres.
  struct CellArray
  {
    std::string name;
    int n_components = 1;
    std::vector<double> values;
  };

  std::vector<Point> points;
  std::vector<double> values;
  /// With Species, each one's name and values. The above are the first one's.
  std::vector<std::pair<std::string, std::vector<double>>> species;
  std::vector<Shape> shapes;
  std::vector<int> cell_points; ///< The points of each cell in turn.
  /// Cells of other shapes follow those: a polygon's points in turn, or a polyhedron's faces as
  /// their number, and then each one's number of points and its points.
  IndexLists polygons, polyhedra;
  std::vector<CellArray> cell_arrays;

  std::size_t n_cells() const { return shapes.size() + polygons.size() + polyhedra.size(); }
};
} // namespace bmz
