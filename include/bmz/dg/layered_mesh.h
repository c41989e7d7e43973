#pragma once

#include <bmz/dg/layer_widths.h>
#include <bmz/dg/shear.h>

namespace bmz
{
/// A whole FaceMesh with wall layers, and the way from its flows to theirs. The points of the walls
/// have moved inward, those near them have given way, and thin prisms fill the gap.
class LayeredMesh
{
public:
  /// Covers the walls whose cells do not resolve the @p widths. Lines between different @p labels
  /// stay in place, and so do the borders of regions. The @p geometry must outlive the object.
  LayeredMesh(const CaseGeometry &geometry, const LayerWidths &widths,
              const std::vector<DgLabel> &labels);
  ~LayeredMesh();

  /// The old cells come first.
  const FaceTopology &mesh() const;
  /// Whether there are layers, and all cells are valid.
  bool is_usable() const;
  /// The center of a face that needs layers and has none that are usable, if there is one.
  std::optional<Point> uncovered() const;

  /// The old cell that a @p cell is, or that its column was under.
  int parent(int cell) const;
  /// The old cell that holds its centroid now.
  int origin(int cell) const;
  /// The same two for a boundary @p face, counted as in Samples::sites.
  int parent_site(int face) const;
  int origin_site(int face) const;

  /// The centroids and volumes of the pieces of a @p cell that lie in each old one, or none if it
  /// has not moved. Takes the @p sides of all cells.
  std::vector<std::pair<CellPointWeight, std::uint32_t>> overlaps(int cell,
                                                                  const IndexLists &sides) const;

  /// A record's flow on this mesh. Each cell balances if the old ones do, and each part of the
  /// boundary keeps its flow.
  class Flow
  {
  public:
    /// The @p record must have velocities. The arguments must outlive the object.
    Flow(const LayeredMesh &layered, const FlowRecord &record);
    ~Flow();

    /// Out of the owner.
    double through(int face) const;
    /// The same at each of its @p points.
    void spread(int face, const std::vector<FacePoint> &points, double *point_flows) const;

  private:
    struct Data;
    std::unique_ptr<const Data> data;
  };

private:
  struct Data;
  std::unique_ptr<const Data> data;
};
} // namespace bmz
