#include <bmz/mesh/face_geometry.h>

namespace bmz
{
namespace
{
/// ½ ∓ 1/√12
constexpr std::array<double, 2> gauss_points = {0.21132486540518713, 0.7886751345948129};

Point between(const Point &a, const Point &b, const double share)
{
  return sum(a, scaled(difference(b, a), share));
}

void add_triangle_points(const Point &a, const Point &b, const Point &c, const double sign,
                         std::vector<FacePoint> &points)
{
  const Point area = scaled(cross(difference(b, a), difference(c, a)), sign / 6);
  const Point center = between(between(a, b, 0.5), c, 1.0 / 3);
  for (const Point *corner : {&a, &b, &c})
    points.push_back({between(center, *corner, 0.5), area});
}

/// On the bilinear surface, which encloses the same volume as the fan.
void add_quadrilateral_points(const Point &a, const Point &b, const Point &c, const Point &d,
                              const double sign, std::vector<FacePoint> &points)
{
  const Point ab = difference(b, a), ad = difference(d, a),
              twist = difference(difference(c, d), ab);
  // Along each of the two lines of Gauss's points, the place and the area are linear.
  const Point ad_scaled = scaled(ad, sign / 4), twist_scaled = scaled(twist, sign / 4);
  const Point area = cross(ab, ad_scaled), area_by_u = cross(ab, twist_scaled),
              area_by_v = cross(twist, ad_scaled);
  for (const double v : gauss_points)
  {
    const Point start = sum(a, scaled(ad, v)), along_u = sum(ab, scaled(twist, v)),
                first_area = sum(area, scaled(area_by_v, v));
    for (const double u : gauss_points)
    {
      FacePoint &point = points.emplace_back();
      point.x = sum(start, scaled(along_u, u));
      point.area = sum(first_area, scaled(area_by_u, u));
    }
  }
}
} // namespace

IndexLists sides_of_cells(const FaceTopology &mesh, const int n_cells)
{
  return group_pairs(n_cells,
                     [&](const auto &visit)
                     {
                       for (int face = 0; face < mesh.n_faces(); ++face)
                         for (const FaceSide side : {FaceSide{face, false}, FaceSide{face, true}})
                           if ((!side.of_neighbor || face < mesh.n_inner_faces()) &&
                               side.cell(mesh) < n_cells)
                             visit(side.cell(mesh), side.index());
                     });
}

void add_face_points(const FaceTopology &mesh, const FaceSide side, std::vector<FacePoint> &points)
{
  const IndexLists::List corners = mesh.corners(side.face, side.of_neighbor);
  const auto corner = [&](const int k) -> const Point & { return mesh.points[corners[k]]; };
  const double sign = side.sign();
  const int n = corners.size();
  if (n == 1)
    points.push_back({corner(0), {mesh.faces_left[side.face] ? -sign : sign, 0, 0}});
  else if (n == 2)
  {
    const Point edge = difference(corner(1), corner(0));
    for (const double share : gauss_points)
      points.push_back(
          {between(corner(0), corner(1), share), scaled({edge[1], -edge[0], 0}, sign / 2)});
  }
  else if (n == 3)
    add_triangle_points(corner(0), corner(1), corner(2), sign, points);
  else if (n == 4)
    add_quadrilateral_points(corner(0), corner(1), corner(2), corner(3), sign, points);
  else
  {
    Point mean = corner(0);
    for (int k = 1; k < n; ++k)
      mean = between(mean, corner(k), 1.0 / (k + 1));
    for (int k = 0; k < n; ++k)
      add_triangle_points(mean, corner(k), corner((k + 1) % n), sign, points);
  }
}

void cone_rule(const FaceTopology &mesh, const std::vector<FacePoint> &surface, const Point &apex,
               const int n, std::vector<CellPointWeight> &rule)
{
  // Shares of the way from the apex to the surface, and their weights.
  const double dim = mesh.dim, offset = std::sqrt(0.15);
  std::array<std::pair<double, double>, 3> ray = {
      {{0.5 - offset, 5.0 / 18}, {0.5, 8.0 / 18}, {0.5 + offset, 5.0 / 18}}};
  for (auto &[share, weight] : ray)
    weight *= mesh.dim == 3 ? share * share : mesh.dim == 2 ? share : 1;
  if (n == 1)
    ray[0] = {std::sqrt(dim / (dim + 2)), 1 / dim};

  rule.clear();
  for (const FacePoint &point : surface)
  {
    const double height = dot(point.area, difference(point.x, apex));
    for (int k = 0; k < n; ++k)
    {
      const Point x = between(apex, point.x, ray[k].first);
      rule.push_back({x, height * ray[k].second * mesh.coordinates.weight(x)});
    }
  }
}

Point CellMoments::unscaled(const Point &y) const
{
  Point x{};
  for (int i = 0; i < 3 && gradients[i][i] != 0; ++i)
    x[i] = (y[i] - dot(gradients[i], x)) / gradients[i][i];
  return x;
}

CellMoments cell_moments(const FaceTopology &mesh, const std::vector<FacePoint> &surface)
{
  if (surface.empty())
    return {};
  // Any apex would do, and one amid the cell loses the fewest digits.
  Point offsets{};
  for (const FacePoint &point : surface)
    offsets = sum(offsets, difference(point.x, surface[0].x));
  const Point apex = sum(surface[0].x, scaled(offsets, 1 / double(surface.size())));

  double volume = 0;
  Point first{};
  Tensor second;
  const auto add = [&](const Point &d, const std::array<double, 3> &weights)
  {
    volume += weights[0];
    first = sum(first, scaled(d, weights[1]));
    second.add_square(weights[2], d);
  };
  const std::array<double, 3> shares = {1.0 / mesh.dim, 1.0 / (mesh.dim + 1), 1.0 / (mesh.dim + 2)};
  if (mesh.coordinates.has_radius())
  {
    std::vector<CellPointWeight> rule;
    cone_rule(mesh, surface, apex, 3, rule);
    for (const auto &[x, weight] : rule)
      add(difference(x, apex), {weight, weight, weight});
  }
  else
    for (const FacePoint &point : surface)
    {
      const Point d = difference(point.x, apex);
      add(d, scaled(shares, dot(point.area, d)));
    }
  if (!(volume > 0) || !std::isfinite(volume))
    return {};

  // Gram and Schmidt's process, on the coordinates in turn.
  const Point mean = scaled(first, 1 / volume);
  Tensor covariance;
  covariance.add(1 / volume, second);
  covariance.add_square(-1, mean);
  CellMoments moments{volume, sum(apex, mean), {}};
  for (int i = 0; i < mesh.dim; ++i)
  {
    Point &row = moments.gradients[i];
    row[i] = 1;
    for (int j = 0; j < i; ++j)
      row = difference(row,
                       scaled(moments.gradients[j], dot(row, covariance * moments.gradients[j])));
    const double variance = dot(row, covariance * row);
    if (!(variance > 0))
      return {};
    row = scaled(row, 1 / std::sqrt(variance));
  }
  return moments;
}

std::vector<CellMoments> all_cell_moments(const FaceTopology &mesh, const IndexLists &sides)
{
  std::vector<CellMoments> moments(sides.size());
  std::vector<FacePoint> surface;
  for (int cell = 0; cell < sides.size(); ++cell)
  {
    surface.clear();
    for (const int side : sides[cell])
      add_face_points(mesh, FaceSide::from_index(side), surface);
    moments[cell] = cell_moments(mesh, surface);
  }
  return moments;
}

FacePoint whole_face(const FacePoint *first, const FacePoint *last)
{
  FacePoint whole{first->x, {}};
  double measure = 0;
  for (const FacePoint *point = first; point != last; ++point)
  {
    whole.area = sum(whole.area, point->area);
    const double own = length(point->area);
    measure += own;
    if (own > 0)
      whole.x = between(whole.x, point->x, own / measure);
  }
  return whole;
}

FacePoint whole_face(const FaceTopology &mesh, const FaceSide side)
{
  thread_local std::vector<FacePoint> points;
  points.clear();
  add_face_points(mesh, side, points);
  return whole_face(points.data(), points.data() + points.size());
}

std::vector<FacePoint> whole_faces(const FaceTopology &mesh)
{
  std::vector<FacePoint> faces(mesh.n_faces());
  for (int face = 0; face < mesh.n_faces(); ++face)
    faces[face] = whole_face(mesh, {face, false});
  return faces;
}
} // namespace bmz
