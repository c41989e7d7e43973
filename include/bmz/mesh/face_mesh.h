#pragma once

#include <bmz/base/coordinates.h>
#include <bmz/base/field.h>
#include <bmz/base/index_lists.h>
#include <bmz/base/notify.h>
#include <bmz/mesh/parts.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace bmz
{
/// Cells of any shape, given by their faces, as finite-volume programs store them. Each cell's
/// faces close. Nothing else joins two cells: they need not share points, or even touch.
struct FaceTopology
{
  int dim = 3;
  Coordinates coordinates;
  /// The coordinates beyond the dimension are zero.
  std::vector<Point> points;
  int n_cells = 0;

  /// Each face's corners, the inner faces first. In 3D they run anticlockwise as seen from outside
  /// the owner. In 2D a face has two ends and its owner to the left. In 1D it is one point.
  IndexLists faces;
  /// For each face.
  std::vector<int> owners;
  /// For each inner face. A cell may be its own neighbor, across a cyclic pair.
  std::vector<int> neighbors;
  /// Empty, or one for each corner of each inner face, in the same order: where the neighbor has
  /// that corner. It differs across a cyclic pair, and between layers of different heights.
  std::vector<int> far_corners;
  /// In 1D, for each face: whether it is its owner's left end.
  std::vector<bool> faces_left;

  int n_faces() const { return faces.size(); }
  int n_inner_faces() const { return static_cast<int>(neighbors.size()); }
  IndexLists::List corners(const int face, const bool of_neighbor) const
  {
    if (!of_neighbor || far_corners.empty())
      return faces[face];
    return {far_corners.data() + faces.starts[face], far_corners.data() + faces.starts[face + 1]};
  }
  /// Whether the neighbor sees an inner @p face where the owner does.
  bool is_shared(const int face) const
  {
    const IndexLists::List near = corners(face, false), far = corners(face, true);
    return far_corners.empty() || std::equal(near.begin(), near.end(), far.begin(),
                                             [this](const int a, const int b)
                                             { return a == b || points[a] == points[b]; });
  }
};

class StoredField;

/// A FaceTopology with all that its files name.
struct FaceMesh : FaceTopology
{
  enum class PartKind : std::uint8_t
  {
    /// It needs a condition.
    plain,
    /// The same, and the flow sticks to it.
    wall,
    /// Without a condition nothing crosses it, as in a plane of symmetry.
    closed,
    /// It has no faces, but the Exchanges of a stored flow.
    package,
    /// A package whose water leaves the solute behind, unless a condition names it.
    evaporation
  };

  /// What messages call the mesh.
  std::string name = "the mesh";

  std::vector<PartName> parts;
  /// For each part.
  std::vector<PartKind> part_kinds;
  /// The sets of parts that a face can lie in. A face whose set is empty lies only in `all`.
  std::vector<std::vector<int>> part_sets;
  /// For each boundary face, counted from the first of those: an index into part_sets.
  std::vector<int> face_sets;
  /// Whether the faces that lie in no part are closed, whatever holds for `all`.
  bool closes_unnamed_faces = false;
  /// Names that are no parts, such as those of empty and cyclic patches.
  std::vector<std::string> other_groups;

  /// Fields and regions, named as in CoarseMesh. Samples::origins are cells of this mesh.
  /// Samples::sites, if given, tell the boundary face or the Exchange.
  std::vector<Variable> variables;
  /// By name, what is behind those of them that are read when they are used. A case's others are
  /// constant in each cell, and in time.
  std::map<std::string, std::shared_ptr<StoredField>> stored_fields;
  /// Changes with the values behind the variables.
  std::uint64_t data_checksum = 0;

  /// What messages call a cell, such as "cell 17" or "layer 2, row 3, column 4".
  std::function<std::string(int)> describe_cell = [](const int cell)
  { return "cell " + std::to_string(cell); };
  /// What the log is to say about the mesh.
  std::vector<Notice> notes;
};
} // namespace bmz
