#pragma once

#include "storage.h"

namespace bmz::foam
{
struct Patch
{
  std::string name, type;
  std::vector<std::string> groups;
  int start = 0, size = 0;
  /// The other half of a cyclic pair, or the cyclic patch that a processor's patch is a part of.
  std::string cyclic;
  /// The processor on the other side, or -1.
  int other_rank = -1;

  bool is_cyclic() const { return type == "cyclic" || type == "cyclicSlip"; }
  bool is_coupled() const { return is_cyclic() || other_rank >= 0; }
  bool is_symmetry() const { return type == "symmetry" || type == "symmetryPlane"; }
  /// Whether it gives the case a dimension less.
  bool is_flat() const { return type == "empty" || type == "wedge"; }
};

struct Zone
{
  std::string name;
  std::vector<int> cells;
};

/// The folder polyMesh of a case, or of one of its processors.
struct PolyMesh : FaceTopology
{
  /// That of the file `boundary`.
  std::string path;
  std::vector<Patch> patches;
  std::vector<Zone> zones;
  /// The cells' numbers before the case was decomposed, if they are stored.
  std::vector<int> whole_cells;
};

/// Reads the file `boundary`.
std::vector<Patch> read_patches(Scanner &in);

/// Reads and checks each processor's mesh. Refuses meshes that move.
std::vector<PolyMesh> read_poly_meshes(const Storage &storage);

/// The normal of a face in 3D, times its area.
Point face_area(const FaceTopology &mesh, int face);
} // namespace bmz::foam
