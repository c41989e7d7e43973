#pragma once

#include <bmz/mesh/coarse_mesh.h>

#include <map>

namespace bmz
{
/// The copies of a vertex on turned periodic sides compare their vectors in the frame of the first
/// side.
class VertexFrames
{
public:
  /// The @p mesh must still list its periodic faces.
  VertexFrames(const LocalMesh &mesh, const CoarseMesh &coarse)
  {
    std::map<int, const Motion *> of_faces;
    for (const Seam &seam : coarse.seams)
      for (std::size_t k = 0; seam.motion.turns() && k < seam.faces.size(); ++k)
        of_faces[seam.faces[k][1]] = &seam.motion;
    for (const LocalFace &face : mesh.boundary)
      if (const auto motion = of_faces.find(face.coarse_face); motion != of_faces.end())
        for (const int v : mesh.reference(face.cell).sides[face.side])
          if (motion->second->moves(mesh.vertex(face.cell, v)))
            motions[mesh.vertices_of(face.cell)[v]] = motion->second;
  }

  Point common(const int vertex, const Point &own) const
  {
    const auto motion = motions.find(vertex);
    return motion == motions.end() ? own : motion->second->turned_back(own);
  }
  Point own(const int vertex, const Point &common) const
  {
    const auto motion = motions.find(vertex);
    return motion == motions.end() ? common : motion->second->turned(common);
  }

private:
  std::map<int, const Motion *> motions;
};
} // namespace bmz
