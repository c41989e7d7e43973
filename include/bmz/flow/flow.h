#pragma once

#include <bmz/sampling/labeled_faces.h>

namespace bmz
{
/// A velocity that is computed on the mesh, as the layers below `flow` see it. The Problem's fields
/// show it, but only at Samples that name their `cells`. What is not const is collective.
class ComputedFlow
{
public:
  ComputedFlow() = default;
  virtual ~ComputedFlow() = default;
  ComputedFlow(const ComputedFlow &) = delete;
  ComputedFlow &operator=(const ComputedFlow &) = delete;

  /// Computes the flow on the user's cells, for the first few @p times if it changes. A face has
  /// one condition for the flow, so it loses its pieces if those differ in that.
  virtual void start(const LocalMesh &grid, std::vector<LabeledFace> &faces,
                     const std::vector<double> &times) = 0;
  /// Carries the flow at @p time over to the @p mesh that the wall layers have made of those cells.
  /// The arguments must outlive all further calls.
  virtual void settle(const LocalMesh &mesh, const std::vector<LabeledFace> &faces,
                      double time) = 0;
  /// Makes the flow at @p time. The fields show the nearest of the last few times.
  virtual void move_to(double time) = 0;

  /// The velocity before its correction. It is zero for Darcy's flow.
  virtual const std::vector<Field> &given_velocity() const = 0;

  /// An own cell in which a well's water enters.
  struct WellCell
  {
    std::size_t well;
    int cell;
    /// The share of the well's flow that enters at each point of the CellRule.
    AtPoints<> shares;
  };
  virtual const std::vector<WellCell> &well_cells() const = 0;

  /// The greatest sum of the velocity's components, by size, at the points of the CellRules so far.
  virtual double top_speed() const = 0;
};
} // namespace bmz
