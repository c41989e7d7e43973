#pragma once

#include <bmz/base/large_vector.h>
#include <bmz/bubbles/local_space.h>
#include <bmz/flow/flow.h>
#include <bmz/linear/sparse_matrix.h>
#include <bmz/problem/problem.h>
#include <bmz/sampling/labeled_faces.h>
#include <bmz/sampling/layer_plan.h>
#include <bmz/sampling/source_places.h>
#include <bmz/space/grid.h>

#include <optional>
#include <vector>

namespace bmz
{
/// Own cells with equal matrices. With constant coefficients a box has only a handful of classes.
struct CellClasses
{
  std::vector<int> of_cells;
  /// The first cell of each class, in ascending order.
  std::vector<int> representatives;
};

/// What the zoom must know of the whole mesh to end on the closure.
struct ZoomPlan
{
  /// ZoomCell::holds_layer for each own and ghost cell.
  std::vector<bool> holds_layer;
  /// For ZoomOptions.
  bool coarse_start = false;
};

/// A problem and a method on one rank's part of a mesh.
///
/// A function of the space is one vector: the outer unknowns that the rank sees, and then each own
/// cell's inner ones.
class Discretization
{
public:
  /// Labels the boundary, which throws InputError for a face without a condition, adds the wall
  /// layers, and orders the unknowns for the flow at @p time. The layers' ladders are the @p given
  /// ones if there are any. A @p flow, whose fields the problem has, is computed on the way.
  /// @p open_rims is as in LocalMesh. Collective.
  Discretization(const Problem &problem, const Settings &settings, Grid grid, double time,
                 const std::vector<Ladder> &given = {}, ComputedFlow *flow = nullptr,
                 bool open_rims = false);

  const Problem &problem;
  const MethodSettings &method;
  /// Null if the velocity is given.
  ComputedFlow *flow;
  Grid grid;
  SmoothSides sides;
  /// The wall layers on each of the sides.
  std::vector<Ladder> ladders;
  /// The longest edge in the grid.
  double mesh_size = 0;
  /// The grid's view, with the wall layers.
  LocalMesh mesh;
  Unknowns unknowns;
  Sweep sweep;
  /// Of own and ghost cells, ordered by cell.
  std::vector<LabeledFace> faces;
  /// One for each of the problem's points.
  std::vector<SourcePlace> source_places;
  ZoomPlan zoom_plan;
  CellClasses classes;

  MPI_Comm comm() const { return unknowns.comm; }
  /// Lets the problem's fields show a computed flow at this @p time. Collective.
  void prepare_flow(const double time) const
  {
    if (flow != nullptr)
      flow->move_to(time);
  }
  const LocalSpace &space(const int cell) const { return space_of(mesh.cells[cell].shape); }
  const LocalSpace &space_of(const Shape shape) const { return *spaces[shape]; }
  /// The space with the most functions that a mesh of this dimension can hold.
  const LocalSpace &largest_space() const { return *spaces[largest_shape]; }

  const Condition &condition(const LabeledFace &face) const
  {
    return problem.boundary.condition(face.label, face.normal);
  }
  bool is_dirichlet(const LabeledFace &face) const
  {
    return problem.boundary.is_dirichlet(face.label);
  }
  /// The index of the first face whose cell is @p cell or a later one.
  std::size_t first_face(int cell) const;

  /// The capacity at point @p q of an own cell's rule.
  double capacity(const int cell, const int q) const
  {
    return capacities.empty() ? problem.coefficients.capacity.constant.value_or(1)
                              : capacities[cell * mesh.vertices_per_cell() + q];
  }
  /// The integral of the capacity times each of an own cell's vertex functions.
  AtPoints<> vertex_capacities(int cell) const;

  std::size_t vector_size() const { return inner_start(mesh.n_owned); }
  std::size_t inner_start(const int cell) const
  {
    return unknowns.n_local() + std::size_t(cell) * largest_space().n_inner;
  }

  /// Copies an own cell's coefficients out of a function.
  void gather(const int cell, const Vector &function, double *coefficients) const
  {
    const LocalSpace &local = space(cell);
    const int *indices = unknowns.of(cell);
    for (int i = 0; i < local.n_outer; ++i)
      coefficients[i] = function[indices[i]];
    for (int i = 0; i < local.n_inner; ++i)
      coefficients[local.n_outer + i] = function[inner_start(cell) + i];
  }

  /// The transpose of gather().
  void add_to(const int cell, const double *terms, Vector &sums) const
  {
    const LocalSpace &local = space(cell);
    const int *indices = unknowns.of(cell);
    for (int i = 0; i < local.n_outer; ++i)
      sums[indices[i]] += terms[i];
    for (int i = 0; i < local.n_inner; ++i)
      sums[inner_start(cell) + i] += terms[local.n_outer + i];
  }

  /// The reverse of gather().
  void scatter(int cell, const double *coefficients, Vector &function) const;

private:
  void make_views(const Settings &settings, double time, bool open_rims);
  void sample_capacity();

  /// Empty if the capacity is constant.
  std::vector<double> capacities;
  ByShape<std::optional<LocalSpace>> spaces;
  Shape largest_shape{};
};

/// Room for any cell's coefficients.
using CellVector = std::array<double, most_functions>;

/// The integral of each vertex function over the own cells, indexed like the outer unknowns.
Vector vertex_volumes(const Discretization &discretization);
/// The same, of the capacity times each vertex function.
Vector vertex_capacities(const Discretization &discretization);

/// Collective.
ZoomPlan plan_zoom(const Discretization &discretization);
CellClasses classify_cells(const Discretization &discretization);
} // namespace bmz
