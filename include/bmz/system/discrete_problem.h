#pragma once

#include <bmz/flow/domain.h>
#include <bmz/mesh/region_map.h>
#include <bmz/sampling/source_places.h>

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

/// One species' problem on a space and in a flow, both of which other species may share.
class DiscreteProblem : public Space
{
public:
  /// Labels the boundary, which throws InputError for a face without a condition. Collective.
  DiscreteProblem(const Domain &domain, const Problem &given, MethodSettings method);
  DiscreteProblem(const DiscreteProblem &) = delete;
  DiscreteProblem &operator=(const DiscreteProblem &) = delete;

  /// Takes a problem that differs only in its sources, boundary values and initial value.
  void take_data(const Problem &given);

  /// Null if the velocity is given.
  std::shared_ptr<Flow> flow;
  /// The given one, with the fields of that flow, and for_potential().
  Problem problem;
  MethodSettings method;
  /// One for each face of the boundary.
  std::vector<LabeledFace> faces;
  /// The two banks of each own contact in turn.
  std::vector<LabeledFace> banks;
  /// Of the own cells.
  RegionMap regions;
  /// One for each of the problem's points.
  std::vector<SourcePlace> source_places;
  ZoomPlan zoom_plan;
  CellClasses classes;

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

  /// The own faces, and then the banks. Fluxes through faces come in this order.
  std::vector<const LabeledFace *> measured_faces() const;

  /// K in an own or ghost cell. The functions of the space stand for u/K.
  double partition(const int cell) const { return partitions.empty() ? 1 : partitions[cell]; }

  /// The capacity at point @p q of an own cell's rule.
  double capacity(const int cell, const int q) const
  {
    return capacities.empty() ? problem.coefficients.capacity.constant.value_or(1)
                              : capacities[cell * mesh.vertices_per_cell() + q];
  }
  /// The integral of the capacity times each of an own cell's vertex functions.
  AtPoints<> vertex_capacities(int cell) const;

private:
  void sample_capacity();
  void sample_regions();

  FlowValue first_flow;
  /// Empty if the capacity is constant.
  std::vector<double> capacities;
  /// Empty if K is 1.
  std::vector<double> partitions;
};

/// The integral of each vertex function over the own cells, indexed like the skeleton unknowns.
Vector vertex_volumes(const Space &space);
/// The same, of the capacity times each vertex function.
Vector vertex_capacities(const DiscreteProblem &discrete);

/// Collective.
ZoomPlan plan_zoom(const DiscreteProblem &discrete);
CellClasses classify_cells(const DiscreteProblem &discrete);
} // namespace bmz
