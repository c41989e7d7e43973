#include "rims.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace bmz
{
namespace
{
/// A rim's two vertices. In 2D they are the same.
using Ends = std::array<int, 2>;

/// The unknowns at a rim's ends, and its rough direction, since a narrow periodic mesh has several
/// rims between the same unknowns.
using Key = std::array<long, 5>;

Key key_of(const LocalMesh &mesh, const std::vector<int> &unknowns, const Ends &ends)
{
  constexpr double fineness = 8.3;
  const Point edge = difference(mesh.vertices[ends[1]], mesh.vertices[ends[0]]);
  Key key = {unknowns[ends[0]], unknowns[ends[1]]};
  const bool forward = runs_forward(mesh, mesh.vertices[ends[0]], mesh.vertices[ends[1]]);
  if (!forward)
    std::swap(key[0], key[1]);
  // Turned copies agree only in how far they run along the axis.
  const Point way = mesh.rotations.empty() ? edge : Point{dot(edge, mesh.rotations[0].axis())};
  for (int d = 0; d < 3 && ends[0] != ends[1]; ++d)
    key[2 + d] = std::lround((forward ? fineness : -fineness) * way[d] / length(edge));
  return key;
}

/// The coarse edge of which each hanging one is a half, by the half's ends in either order.
std::map<Ends, Ends> coarse_edges(const LocalMesh &mesh)
{
  std::map<Ends, Ends> edges;
  for (const auto &[vertex, masters] : mesh.hanging_vertices)
    for (std::size_t k = 0; masters.size() == 2 && k < 2; ++k)
      edges[{vertex, masters[k]}] = edges[{masters[k], vertex}] = {masters[0], masters[1]};
  return edges;
}
} // namespace

std::vector<Rim> find_rims(const GridView &view, const std::vector<SpaceFace> &faces,
                           const std::vector<Column> &columns,
                           const std::vector<const ColumnPattern *> &patterns)
{
  const LocalMesh &mesh = view.mesh;
  const std::vector<int> unknowns = vertex_unknowns(view.mesh, view.unknowns);
  const std::map<Ends, Ends> coarse = coarse_edges(mesh);
  std::map<Key, std::vector<RimOfFace>> holders, holders_of_halves;
  for (std::size_t f = 0; f < faces.size(); ++f)
    for (std::size_t k = 0; k < patterns[f]->flanks.size(); ++k)
    {
      const int *vertices = mesh.vertices_of(faces[f].cell);
      const std::vector<int> &corners = patterns[f]->flanks[k].ends;
      const Ends ends = {vertices[corners.front()], vertices[corners.back()]};
      holders[key_of(mesh, unknowns, ends)].push_back({f, int(k)});
      if (const auto whole = coarse.find(ends); whole != coarse.end())
        holders_of_halves[key_of(mesh, unknowns, whole->second)].push_back({f, int(k)});
    }

  const auto has_column = [&](const RimOfFace &rim) { return columns[rim.face].depth() > 0; };
  const auto leads = [&](const RimOfFace &a, const RimOfFace &b)
  {
    const auto rank = [&](const RimOfFace &rim)
    {
      const SpaceFace &face = faces[rim.face];
      return std::tuple(!has_column(rim), mesh.side_id(face.cell, face.side), rim.flank);
    };
    return rank(a) < rank(b);
  };
  std::vector<Rim> rims;
  for (const auto &[key, two] : holders)
    if (two.size() == 2)
      rims.push_back(leads(two[0], two[1]) ? Rim{two[0], two[1]} : Rim{two[1], two[0]});
    else if (const auto halves = holders_of_halves.find(key);
             two.size() == 1 && !mesh.has_open_rims && halves != holders_of_halves.end())
    {
      const RimOfFace &first =
          *std::min_element(halves->second.begin(), halves->second.end(), leads);
      if (has_column(two[0]) && !has_column(first))
        rims.push_back({two[0], first});
      for (const RimOfFace &half : halves->second)
        if (has_column(half) && !has_column(two[0]))
          rims.push_back({half, two[0]});
    }
  return rims;
}
} // namespace bmz
