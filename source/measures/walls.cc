#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/measures/walls.h>
#include <bmz/system/contact_terms.h>
#include <bmz/transport/walls.h>

namespace bmz
{
namespace
{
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
  for (std::size_t k = 0; k < corners.size() && d.mesh.dim == 3; ++k)
    piece.face.corners[piece.face.n_corners++] = mesh.vertex(face.cell, corners[k]);
  return piece;
}
} // namespace

Walls::Walls(const DiscreteProblem &d, const OutputSettings &settings) : discrete(d)
{
  std::vector<const FaceLabel *> labels;
  for (const LabeledFace *face : d.measured_faces())
    labels.push_back(&face->label);
  members = select_walls(d.problem.boundary, settings, labels, d.comm());
}

std::vector<WallFace> Walls::faces(const std::size_t number, const std::vector<double> &fluxes,
                                   const Snapshot &solution, Tabulator &tabulator) const
{
  const DiscreteProblem &d = discrete;
  const std::vector<std::size_t> &own = members[number];
  std::vector<WallPiece> pieces;
  std::vector<int> cells;
  const std::vector<const LabeledFace *> all = d.measured_faces();
  const std::size_t first_bank = all.size() - d.banks.size();
  for (const std::size_t f : own)
  {
    pieces.push_back(piece_of(d, *all[f], fluxes[f]));
    if (f < first_bank)
      cells.push_back(all[f]->cell);
    else
      pieces.back().face.value =
          solution.held(bank_mean(d, d.contacts.list[(f - first_bank) / 2],
                                  static_cast<int>((f - first_bank) % 2), solution.u));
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
  for (std::size_t k = 0; k < own.size(); ++k)
    pieces[k].face.value *= d.partition(all[own[k]]->cell);
  return wall_faces(gather_lists(pieces, d.comm()), d.mesh.dim, d.mesh.coordinates);
}
} // namespace bmz
