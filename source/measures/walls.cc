#include "wall_order.h"

#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/measures/walls.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
std::vector<int> parts_of_wall(const Boundary &boundary, const Entry &wall)
{
  std::vector<int> parts = boundary.parts_called(wall.text, wall);
  if (boundary.periodic_side(parts))
    refuse(wall, fmt::format("the part {} is periodic, and so is no wall. Sample it with "
                             "Output/Lines.",
                             in_quotes(wall.text)));
  return parts;
}

bool lies_in(const LabeledFace &face, const std::vector<int> &parts)
{
  const std::vector<int> &own = face.label.parts;
  return std::find_first_of(own.begin(), own.end(), parts.begin(), parts.end()) != own.end();
}

WallPiece piece_of(const DiscreteProblem &d, const LabeledFace &face, const double flux)
{
  const LocalMesh &mesh = d.mesh;
  WallPiece piece{face.id, mesh.side_id(face.cell, face.side), {}, {}};
  piece.face.center = mesh.side_center(face.cell, face.side);
  piece.face.size = length(side_normal(mesh.map(face.cell), face.side));
  piece.face.flux = flux / piece.face.size;
  const std::vector<int> &corners = mesh.reference(face.cell).sides[face.side];
  for (int end = 0; end < 2 && d.mesh.dim == 2; ++end)
    piece.ends[end] = {d.unknowns.global(d.unknowns.of(face.cell)[corners[end]]),
                       mesh.vertex(face.cell, corners[end])};
  return piece;
}
} // namespace

Walls::Walls(const DiscreteProblem &d, const OutputSettings &settings) : discrete(d)
{
  std::vector<std::vector<int>> parts;
  std::vector<int> listed;
  for (const Entry &wall : settings.walls)
  {
    parts.push_back(parts_of_wall(d.problem.boundary, wall));
    listed.insert(listed.end(), parts.back().begin(), parts.back().end());
  }
  // Where some faces are in no part, the summary's flux `all` is theirs, and so is the table.
  const auto is_unnamed = [](const LabeledFace &face) { return face.label.parts.empty(); };
  const bool has_unnamed =
      anywhere(std::any_of(d.faces.begin(), d.faces.end(), is_unnamed), d.comm());

  for (std::size_t w = 0; w < parts.size(); ++w)
  {
    const Entry &wall = settings.walls[w];
    const bool is_rest = same_name(wall.text, "all");
    std::vector<std::size_t> &own = members.emplace_back();
    for (std::size_t f = 0, end = d.first_face(d.mesh.n_owned); f < end; ++f)
      if (const LabeledFace &face = d.faces[f];
          lies_in(face, parts[w]) ||
          (is_rest &&
           (has_unnamed ? is_unnamed(face) : parts[w].empty() && !lies_in(face, listed))))
        own.push_back(f);
    if (!anywhere(!own.empty(), d.comm()))
      refuse(wall, fmt::format("the part {} is empty: other parts take all its faces.",
                               in_quotes(wall.text)));
  }
}

std::vector<WallFace> Walls::faces(const std::size_t number, const std::vector<double> &fluxes,
                                   const Snapshot &solution, Tabulator &tabulator) const
{
  const DiscreteProblem &d = discrete;
  const std::vector<std::size_t> &own = members[number];
  std::vector<WallPiece> pieces;
  std::vector<int> cells;
  for (const std::size_t f : own)
  {
    pieces.push_back(piece_of(d, d.faces[f], fluxes[f]));
    cells.push_back(d.faces[f].cell);
  }

  const auto points_of = [&](const std::size_t k) -> const std::vector<Point> &
  { return cell_rule(d.mesh.cells[cells[k]].shape).side_points[d.faces[own[k]].side]; };
  const auto take_mean = [&](const std::size_t k, const std::vector<Jet> &table)
  {
    CellVector coefficients{};
    d.gather(cells[k], solution.u, coefficients.data());
    const std::size_t n = points_of(k).size();
    for (std::size_t q = 0; q < n; ++q)
      pieces[k].face.value +=
          combine(table, q, coefficients, d.space(cells[k]).size).value / static_cast<double>(n);
    pieces[k].face.value = solution.held(pieces[k].face.value);
  };
  collectively(d.comm(),
               [&] { tabulator.tabulate(cells, solution.bubble_time, points_of, take_mean); });
  std::vector<WallFace> result = arrange(gather_lists(pieces, d.comm()), d.mesh.dim);
  for (WallFace &face : result)
  {
    const double weight = d.mesh.coordinates.weight(face.center);
    face.size *= weight;
    face.flux = weight > 0 ? face.flux / weight : 0;
  }
  return result;
}
} // namespace bmz
