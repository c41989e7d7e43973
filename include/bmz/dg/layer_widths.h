#pragma once

#include <bmz/dg/case_geometry.h>
#include <bmz/dg/domain.h>

namespace bmz
{
/// The height of the cell at the boundary face @p site: twice its centroid's distance.
double cell_height(const CaseGeometry &geometry, int site);

/// How wide the boundary layers of all species are expected to be, at each boundary face of a whole
/// FaceMesh. With the mesh, they alone decide its wall layers.
struct LayerWidths
{
  explicit LayerWidths(const std::size_t n_faces = 0)
      : thinnest(n_faces, HUGE_VAL), thickest(n_faces, 0.0)
  {
  }

  /// Within a time step, and after the whole run. They are infinity and 0 where there is no layer.
  std::vector<double> thinnest, thickest;

  bool operator==(const LayerWidths &other) const
  {
    return thinnest == other.thinnest && thickest == other.thickest;
  }
  bool is_resolved(const CaseGeometry &geometry, int site) const;
  bool are_resolved(const CaseGeometry &geometry) const;

  /// Includes those of a @p problem, whose boundary faces have these @p labels, in the flow that a
  /// @p record has at a @p time. Does not communicate.
  void include(const CaseGeometry &geometry, const Problem &problem,
               const std::vector<DgLabel> &labels, const FlowRecord &record, double time,
               const TimeSettings &settings);
};
} // namespace bmz
