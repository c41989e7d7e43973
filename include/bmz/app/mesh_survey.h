#pragma once

#include <bmz/base/range.h>
#include <bmz/mesh/plain_mesh.h>
#include <bmz/mesh/stored_flow.h>

namespace bmz
{
/// What `--inspect` finds in a mesh file.
struct MeshSurvey
{
  /// One for each dimension.
  using Extent = std::vector<Range>;
  struct Part
  {
    /// Empty for the faces that lie in no part.
    std::string name;
    std::size_t n_faces = 0;
    Extent extent;
    /// The integrals of the velocity's outward component, of its size, and of the speed.
    double outflow = 0, crossing = 0, speed = 0;
    bool is_wall = false;
  };
  struct Array
  {
    /// As expressions spell the components.
    std::vector<std::string> names;
    bool on_cells = false;
    std::vector<Range> ranges;
  };

  int dim = 2;
  /// The kinds of cells, in the plural, and their counts.
  std::vector<std::pair<std::string, std::size_t>> cells;
  std::size_t n_vertices = 0;
  Extent extent;
  std::vector<Part> parts;
  std::vector<std::string> regions;
  std::vector<Notice> notes;
  std::vector<Array> arrays;
  /// The variables that seem to be the velocity, if any do, and its greatest size.
  std::vector<std::string> velocity;
  double top_speed = 0;
  /// Whether the file has the flows through its faces.
  bool is_stored = false;
};

/// Checks the mesh as a run would. Throws InputError.
MeshSurvey survey(const PlainMesh &plain);
MeshSurvey survey(const Case &files);

/// The names of the components that seem to be the velocity, or none.
std::vector<std::string> find_velocity(const std::vector<MeshSurvey::Array> &arrays,
                                       std::size_t dim);

/// A parameter file that runs on the mesh file at @p path.
std::string starter_prm(const MeshSurvey &mesh, const std::string &path);
} // namespace bmz
