// From the cells and arrays of a VTK file to those of a PlainMesh, with its parts and regions.

#include <bmz/mesh/flat_mesh.h>
#include <bmz/mesh/mesh_limits.h>
#include <bmz/readers/mesh_arrays.h>
#include <bmz/readers/mesh_file.h>

#include "cell_types.h"
#include "losses.h"
#include "patches.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace bmz
{
namespace
{
using namespace vtk;

/// A corner whose angle is within this of 180° is a point on a side.
constexpr double straight_angle = 1e-3;
/// Thicknesses that differ by less than this share are equal.
constexpr double equal_thickness = 1e-3;
constexpr std::array<int, 5> no_middles = {-1, -1, -1, -1, -1};

/// The numbers of the cells' groups, by the names that OpenGeoSys, meshio, Gmsh and deal.II use.
const MeshData *find_groups(const Dataset &data)
{
  const auto is_group = [](const double x) { return x == std::floor(x) && std::abs(x) < 1e9; };
  for (const char *name : {"MaterialIDs", "gmsh:physical", "CellEntityIds", "MaterialID"})
    for (const MeshData &array : data.cell_data)
      if (array.name == name && array.n_components == 1 &&
          std::all_of(array.values.begin(), array.values.end(), is_group) &&
          std::set<double>(array.values.begin(), array.values.end()).size() <= limits::vtk_regions)
        return &array;
  return nullptr;
}

/// Gives each point that stands for others the mean of the values that they have.
void merge_values(const std::vector<int> &merged, MeshData &array)
{
  const std::size_t n = array.n_components;
  std::vector<int> counts;
  for (std::size_t k = 0; k < n; ++k)
  {
    counts.assign(merged.size(), 1);
    for (std::size_t p = 0; p < merged.size(); ++p)
      if (const double value = array.values[p * n + k]; merged[p] != int(p) && !std::isnan(value))
      {
        double &mean = array.values[merged[p] * n + k];
        mean = std::isnan(mean) ? value : mean + (value - mean) / ++counts[merged[p]];
      }
  }
}

class Builder
{
public:
  Builder(Dataset &data, const Footprint &footprint, PlainMesh &mesh)
      : data(data), footprint(footprint), groups(find_groups(data)), mesh(mesh)
  {
    mesh.vertices = footprint.points;
    mesh.node_data = std::move(data.point_data);
    for (MeshData &array : mesh.node_data)
      merge_values(footprint.merged, array);
  }

  void add_cells()
  {
    mesh.cells.reserve(footprint.cells.size());
    std::vector<int> collapsed;
    for (std::size_t c = 0; c < footprint.cells.size(); ++c)
    {
      const Lists::List polygon = footprint.polygons[c];
      const std::size_t before = mesh.cells.size();
      if (polygon.size() < 3)
        collapsed.push_back(footprint.cells[c]);
      else
        add_polygon(polygon, footprint.cells[c]);
      if (mesh.cells.size() > before + 1)
        for (std::size_t k = 0, last = polygon.size() - 1; k < polygon.size(); last = k++)
          mesh.uncut[footprint.cells[c]].add({polygon[last], polygon[k]});
    }
    if (mesh.cells.empty())
      fail(mesh.name, "the cells are degenerate: their points coincide");
    note_collapsed(collapsed, mesh);
    if (!mesh.middle_nodes.empty())
      mesh.middle_nodes.resize(mesh.cells.size(), no_middles);
  }

  /// Lines in a group make a part, as Gmsh's physical curves do.
  void add_lines()
  {
    std::vector<int> points;
    for (std::size_t c = 0; groups != nullptr && c < data.cells.size(); ++c)
      if (cell_type(data.types[c]).dim == 1 && groups->values[c] >= 0)
      {
        get_corners(data, c, points);
        for (std::size_t k = 1; k < points.size(); ++k)
          mesh.edges.push_back({{footprint.merged[points[k - 1]], footprint.merged[points[k]]},
                                static_cast<int>(groups->values[c])});
      }
  }

  FaceCenters add_solids() { return vtk::add_solids(data, footprint, groups, mesh); }

  /// Their part takes a number that no group has.
  void add_slits(const FaceCenters &centers)
  {
    if (footprint.slits.empty())
      return;
    const int part = groups != nullptr
                         ? int(*std::max_element(groups->values.begin(), groups->values.end())) + 1
                         : 0;
    mesh.part_names[part] = "slit";
    for (const std::vector<int> &side : footprint.slits)
      if (footprint.is_solid)
        mesh.faces.push_back(make_face(side, part, centers));
      else
        mesh.edges.push_back({{side[0], side[1]}, part});
  }

  /// The cells of a lower dimension, but for the sides in a group.
  void add_spare_cells(const std::vector<Ghost> &ghosts)
  {
    const int top = cell_type(data.types[footprint.cells[0]]).dim;
    std::vector<int> corners;
    for (std::size_t c = 0; c < data.cells.size(); ++c)
      if (const int dim = cell_type(data.types[c]).dim;
          dim < top && ghosts[c] == Ghost::none &&
          (dim + 1 != mesh.dim() || group_of(groups, c) < 0))
      {
        get_corners(data, c, corners);
        for (int &p : corners)
          p = footprint.merged[p];
        mesh.spares.push_back({dim, corners});
      }
  }

  void add_cell_data()
  {
    for (const MeshData &array : data.cell_data)
    {
      const std::size_t n = array.n_components;
      std::vector<double> values(mesh.n_listed() * n);
      for (std::size_t c = 0; c < mesh.n_listed(); ++c)
      {
        const std::uint64_t cell =
            footprint.is_solid ? mesh.solids[c].number : mesh.cells[c].number;
        std::copy_n(&array.values[cell * n], n, &values[c * n]);
      }
      mesh.cell_data.push_back({array.name, array.n_components, std::move(values), array.fault});
    }
  }

private:
  void add(const Shape shape, const std::array<int, 4> &corners, const int cell)
  {
    mesh.cells.push_back({shape, corners, group_of(groups, cell), std::uint64_t(cell)});
  }

  void add_polygon(const Lists::List p, const int cell)
  {
    if (p.size() > 4)
    {
      const int center = add_center(p, mesh);
      for (std::size_t k = 0, last = p.size() - 1; k < p.size(); last = k++)
        add(Shape::triangle, {center, p[last], p[k], 0}, cell);
    }
    else if (const std::optional<int> k = p.size() == 4 ? open_corner(p) : std::nullopt)
      for (const int next : {*k + 1, *k + 2})
        add(Shape::triangle, {p[*k], p[next % 4], p[(next + 1) % 4], 0}, cell);
    else
    {
      add(p.size() == 3 ? Shape::triangle : Shape::quadrilateral,
          {p[0], p[1], p[2], p[p.size() - 1]}, cell);
      add_middles(p.size(), cell);
    }
  }

  /// The corner at which a quadrilateral is not convex.
  std::optional<int> open_corner(const Lists::List p) const
  {
    const std::vector<Point> &points = footprint.points;
    const Point normal = area_vector(points, p);
    for (int k = 0; k < 4; ++k)
    {
      const Point in = difference(points[p[k]], points[p[(k + 3) % 4]]);
      const Point out = difference(points[p[(k + 1) % 4]], points[p[k]]);
      const double turn = dot(cross(in, out), normal);
      if (const double straight = straight_angle * dot(in, out);
          turn < 0 || (straight > 0 && turn * turn < straight * straight * dot(normal, normal)))
        return k;
    }
    return std::nullopt;
  }

  /// A quadratic cell lists the middles of its sides behind its corners, and then its centre.
  void add_middles(const std::size_t n_corners, const int cell)
  {
    const Lists::List points = data.cells[cell];
    const CellType &kind = cell_type(data.types[cell]);
    if (kind.dim != 2 || kind.n_corners != int(n_corners) || points.size() < 2 * n_corners ||
        points.size() > 2 * n_corners + 1)
      return;
    mesh.middle_nodes.resize(mesh.cells.size(), no_middles);
    std::copy(points.begin() + n_corners, n_corners == 4 ? points.end() : points.begin() + 6,
              mesh.middle_nodes.back().begin());
  }

  const Dataset &data;
  const Footprint &footprint;
  const MeshData *groups;
  PlainMesh &mesh;
};

Notice describe_thickness(const Footprint &footprint)
{
  if (footprint.thickest <= (1 + equal_thickness) * footprint.thinnest)
    return fmt::format("The mesh is one cell thick, and is read as 2D. Fluxes and masses are per "
                       "unit of thickness; the file's is {:.4g}.",
                       footprint.thickest);
  if (footprint.taper.high <= (1 + equal_thickness) * footprint.taper.low)
    return warning("wedge", {},
                   "the mesh is a wedge about the x axis, and is read as 2D. Set "
                   "Mesh/Coordinates = axisymmetric.");
  return warning("uneven-thickness", {},
                 "the mesh is one cell thick, and is read as 2D, without its thickness "
                 "of {:.4g} to {:.4g}. Multiply the coefficients by the thickness.",
                 footprint.thinnest, footprint.thickest);
}

/// With an @p allowance, the @p path is that of a file, beside which patches may lie.
PlainMesh plain_mesh_of(Dataset data, const std::string &path, const int dim, Allowance *allowance)
{
  const std::vector<Ghost> ghosts = find_ghosts(data);
  const Footprint footprint = find_footprint(data, ghosts, path, dim);

  PlainMesh mesh;
  mesh.name = path;
  mesh.precision = data.precision;
  mesh.notes = describe_losses(data, ghosts, footprint);
  if (footprint.direction)
    mesh.notes.push_back(describe_thickness(footprint));
  Builder builder(data, footprint, mesh);
  FaceCenters centers;
  if (footprint.is_solid)
    centers = builder.add_solids();
  else
  {
    builder.add_cells();
    builder.add_lines();
  }
  builder.add_slits(centers);
  builder.add_spare_cells(ghosts);
  builder.add_cell_data();
  if (!data.is_surface && allowance != nullptr)
    add_patches(path, footprint, centers, *allowance, mesh);
  if (!footprint.is_solid)
    lay_flat(mesh);
  return mesh;
}
} // namespace

PlainMesh parse_vtk(const std::string_view content, const std::string &path, const int dim)
{
  Allowance allowance;
  Dataset data = parse(content, path, allowance);
  // The points of a patch do not tell on which side of a slit it lies.
  data.may_have_slits = data.may_have_slits && !has_patches(path);
  return plain_mesh_of(std::move(data), path, dim, &allowance);
}

PlainMesh make_plain_mesh(const MeshArrays &arrays)
{
  const std::string name = "the given mesh";
  Dataset data;
  data.points = arrays.points;
  data.precision = PlainMesh().precision;
  data.cells = {arrays.cells.items, {arrays.cells.starts.begin() + 1, arrays.cells.starts.end()}};
  data.types = arrays.types;
  data.cell_data.push_back({"MaterialIDs", 1, {arrays.groups.begin(), arrays.groups.end()}, ""});
  data.cells.check(name);
  data.check(name);
  const bool is_solid = std::any_of(data.types.begin(), data.types.end(),
                                    [](const int type) { return cell_type(type).dim == 3; });
  PlainMesh mesh = plain_mesh_of(std::move(data), name, is_solid ? 3 : 2, nullptr);
  mesh.cell_data.clear();
  mesh.may_stay_uncut = true;
  mesh.part_names = arrays.part_names;
  mesh.region_names = arrays.region_names;
  return mesh;
}
} // namespace bmz
