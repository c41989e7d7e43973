#pragma once

#include "poly_mesh.h"

namespace bmz::foam
{
/// Where the cells and faces of one processor lie in the FaceMesh.
struct Piece
{
  std::vector<Patch> patches;
  int n_inner_faces = 0;
  std::vector<int> cells;
  /// -1 for a face that a 2D mesh does without.
  std::vector<int> faces;
  /// Whether the face is the neighbor's copy of a coupled one.
  std::vector<bool> is_far_side;
};

/// The x, y and z of the FaceMesh, as unit vectors in the case's coordinates.
using Axes = std::array<Point, 3>;
constexpr Axes same_axes = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/// How the values in the files of a case reach its FaceMesh.
struct Layout
{
  Storage storage;
  std::vector<Piece> pieces;
  Axes axes = same_axes;
  /// From the files' flows to those for a unit of depth, or for the full turn.
  double flow_factor = 1;

  int dim = 3, n_cells = 0, n_inner_faces = 0;
  /// For each boundary face.
  std::vector<int> owners;
  /// The owner and the neighbor of each inner face. Only a mass flux and a writer need them.
  std::vector<std::array<int, 2>> pairs;
  /// For each boundary face, of length 1 or 0.
  std::vector<Point> normals;
};

/// A FaceMesh in the making. Its face_sets are indices into the patches.
struct Assembly
{
  FaceMesh mesh;
  Layout layout;
  std::vector<Patch> patches;
  std::vector<Zone> zones;

  void keep_pairs();
};

/// Joins the processors' @p meshes, and the halves of cyclic pairs, into one 3D mesh.
void join(const std::vector<PolyMesh> &meshes, Assembly &assembly);

/// Makes a 2D mesh of one that lies between empty or wedge patches.
void flatten(Assembly &assembly);

/// Reads the mesh, with its parts but without variables. If @p dim is 0, the case decides.
Assembly assemble(const std::string &path, int dim, const TimeChoice &times);
} // namespace bmz::foam
