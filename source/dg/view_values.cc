// The values that DgView shows at points, in cells and on walls.

#include <bmz/base/parallel.h>
#include <bmz/dg/field_piece.h>
#include <bmz/dg/view.h>
#include <bmz/transport/walls.h>

#include <algorithm>
#include <map>
#include <utility>

namespace bmz
{
double DgView::value_in(const int cell, const Point &x) const
{
  Point y = space.moments[cell].scaled_position(x);
  // The water fills the cell from its bottom, which lies √3 below the centroid in Y.
  if (const double saturation = transport.flow->saturation(cell, now.time); saturation < 1)
  {
    const double half = std::sqrt(3.0);
    y[space.mesh.dim - 1] = std::min((y[space.mesh.dim - 1] + half) / saturation - half, half);
  }
  return std::clamp(value_of(space.get(limited, cell), y), bounds.low, bounds.high);
}

std::vector<double> DgView::evaluate(const DgPlaces &places, const std::vector<Point> &points) const
{
  std::vector<double> values(points.size(), 0.0);
  for (std::size_t k = 0; k < points.size(); ++k)
    for (const auto &[cell, share] : places.hosts[k])
      values[k] += share * value_in(cell, points[k]);
  sum_each(values, space.comm);
  return values;
}

std::vector<std::optional<double>> DgView::values_at(const std::vector<Point> &points,
                                                     const bool is_limited)
{
  update(is_limited);
  const DgPlaces places(space, points);
  const std::vector<double> values = evaluate(places, points);
  std::vector<std::optional<double>> result(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    if (places.found[k])
      result[k] = values[k];
  return result;
}

/// The solution is linear in each cell, so subdivisions would show nothing more.
FieldPiece DgView::field(unsigned /*subdivisions*/, const bool is_limited)
{
  update(is_limited);
  std::vector<int> order;
  FieldPiece piece = dg_field_piece(space, limited, bounds, order);
  FieldPiece::CellArray means{"mean", 1, {}}, velocities{"velocity", 3, {}},
      saturations{"saturation", 1, {}};
  CellAdvection advection(space);
  for (const int cell : order)
  {
    means.values.push_back(space.get(limited, cell)[0]);
    saturations.values.push_back(transport.flow->saturation(cell, now.time));
    advection.reinit(cell, *transport.flow);
    const Point velocity = advection.mean_velocity();
    velocities.values.insert(velocities.values.end(), velocity.begin(), velocity.end());
  }
  piece.cell_arrays.push_back(std::move(means));
  if (transport.problem().computes_flow())
    piece.cell_arrays.push_back(std::move(velocities));
  if (transport.flow->has_water_table)
    piece.cell_arrays.push_back(std::move(saturations));
  if (const Case *files = transport.domain->stored_case())
    for (const auto &[name, layers] : files->mesh.variables)
      if (name == "cell:layer")
      {
        DgPoints centroids(space);
        for (const int cell : order)
          centroids.add(cell, space.moments[cell].centroid);
        piece.cell_arrays.push_back({"layer", 1, centroids.evaluate(layers, 0)});
      }
  return piece;
}

std::vector<CellMean> DgView::cell_means(const bool is_limited)
{
  update();
  std::vector<CellMean> means;
  const std::vector<DgOverlap> &overlaps = transport.domain->overlaps();
  auto next = overlaps.begin();
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    const bool is_wet = transport.flow->saturation(cell, now.time) > 2 * least_saturation;
    const CellMoments &moments = space.moments[cell];
    const Linear u = space.get(is_limited ? limited : unlimited, cell);
    if (next == overlaps.end() || next->cell != cell)
      means.push_back(
          {space.cells[cell].origin, moments.centroid, is_wet ? moments.volume : 0, u[0]});
    for (; next != overlaps.end() && next->cell == cell; ++next)
      means.push_back({next->origin, next->piece.x, next->piece.weight,
                       value_of(u, moments.scaled_position(next->piece.x))});
  }
  return means;
}

std::vector<WallFace> DgView::wall(const std::size_t number, const std::vector<double> &fluxes)
{
  update();
  std::vector<WallPiece> pieces;
  for (const std::size_t k : walls[number])
  {
    const auto [side, label, id, whole_id] = transport.measured_face(static_cast<int>(k));
    const int face = side.face, first = space.mesh.n_inner_faces();
    std::vector<FacePoint> points;
    add_face_points(space.mesh, side, points);
    WallPiece &piece = pieces.emplace_back(WallPiece{whole_id, id, {}, {}});
    piece.face.center = whole_face(points.data(), points.data() + points.size()).x;
    const double *given =
        face < first ? nullptr
                     : &transport.outlets
                            .inflow_values[space.point_starts[face] - space.point_starts[first]];
    for (std::size_t q = 0; q < points.size(); ++q)
    {
      piece.face.size += length(points[q].area);
      piece.face.value +=
          length(points[q].area) * (given == nullptr || std::isnan(given[q])
                                        ? value_in(side.cell(space.mesh), points[q].x)
                                        : given[q]);
    }
    piece.face.value /= piece.face.size;
    piece.face.flux = fluxes[k] / piece.face.size;
    for (int end = 0; end < 2 && space.mesh.dim == 2; ++end)
      piece.ends[end].point =
          space.mesh.points[space.mesh.faces[face][side.of_neighbor ? 1 - end : end]];
    std::vector<Point> corners;
    for (const int corner : space.mesh.faces[face])
      corners.push_back(space.mesh.points[corner]);
    set_outline(std::move(corners), piece.face);
  }
  pieces = gather_lists(pieces, space.comm);
  std::map<Point, int> vertices;
  for (WallPiece &piece : pieces)
    for (WallPiece::End &end : piece.ends)
      end.vertex = vertices.emplace(end.point, static_cast<int>(vertices.size())).first->second;
  return wall_faces(std::move(pieces), space.mesh.dim, space.mesh.coordinates);
}
} // namespace bmz
