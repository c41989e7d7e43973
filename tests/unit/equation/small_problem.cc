#include "small_problem.h"

#include <bmz/cell/quadrature.h>
#include <bmz/equation/zoom_cell.h>

#include <algorithm>
#include <map>
#include <set>

namespace bmz::testing
{
namespace
{
using Vertices = std::vector<int>;

struct Mesh
{
  std::vector<Point> points;
  std::vector<Vertices> cells;
  /// The cells and sides that have these vertices.
  std::map<Vertices, std::vector<std::pair<int, int>>> sides;
};

Vertices select(const Vertices &cell, const std::vector<int> &corners)
{
  Vertices vertices;
  for (const int corner : corners)
    vertices.push_back(cell[corner]);
  std::sort(vertices.begin(), vertices.end());
  return vertices;
}

/// The corners of each cell of the box with @p n cells along an axis, in units of those.
std::vector<std::vector<Point>> lattice_cells(const ReferenceCell &reference, const int n)
{
  std::vector<std::vector<Point>> cells;
  for (const Tile &tile :
       tiles(reference.tiles_space() ? reference : reference_cell(Shape::hexahedron), 0, n))
  {
    if (reference.tiles_space())
    {
      std::vector<Point> &corners = cells.emplace_back();
      for (const Point &corner : reference.vertices)
        corners.push_back(tile.place(corner));
      continue;
    }
    // Kuhn's tetrahedra follow the cube's edges from its first corner to its last.
    std::array<int, 3> axes = {0, 1, 2};
    do
    {
      std::vector<Point> &corners = cells.emplace_back(1, tile.place({}));
      for (const int axis : axes)
        corners.emplace_back(Point(corners.back()))[axis] += 1;
      if ((axes[1] - axes[0] + 3) % 3 == 2)
        std::swap(corners[0], corners[1]);
    } while (std::next_permutation(axes.begin(), axes.end()));
  }
  return cells;
}

Mesh make_mesh(const SmallProblem &problem, std::mt19937 &random)
{
  const ReferenceCell &reference = reference_cell(problem.shape);
  const int n = problem.cells_per_side;
  std::uniform_real_distribution<double> shift(-problem.distortion, problem.distortion);
  Mesh mesh;
  std::map<Point, int> numbers;
  for (const std::vector<Point> &corners : lattice_cells(reference, n))
  {
    Vertices cell;
    for (Point p : corners)
    {
      const auto [entry, is_new] = numbers.try_emplace(p, numbers.size());
      cell.push_back(entry->second);
      for (int d = 0; is_new && d < reference.dim; ++d)
        p[d] = 2 * (p[d] + (p[d] > 0 && p[d] < n ? shift(random) : 0)) / n - 1;
      if (is_new)
        mesh.points.push_back(p);
    }
    for (int side = 0; side < reference.n_sides(); ++side)
      mesh.sides[select(cell, reference.sides[side])].emplace_back(mesh.cells.size(), side);
    mesh.cells.push_back(cell);
  }
  return mesh;
}

std::vector<Coefficients> sample(const SmallProblem &problem, const CellMap &map)
{
  std::vector<Coefficients> samples;
  for (const Point &p : cell_rule(problem.shape).points)
    samples.push_back(problem.coefficients(map.position(p)));
  return samples;
}

SideVelocities sample_sides(const SmallProblem &problem, const CellMap &map)
{
  SideVelocities velocities{};
  for (int side = 0; side < map.cell.n_sides(); ++side)
    for (int q = 0; q < map.cell.n_side_vertices(); ++q)
      velocities[side][q] =
          problem.coefficients(map.position(cell_rule(problem.shape).side_points[side][q]))
              .velocity;
  return velocities;
}

std::vector<Bubbles> make_bubbles(const SmallProblem &problem, const Mesh &mesh)
{
  if (!problem.method.has_bubbles())
    return std::vector<Bubbles>(mesh.cells.size());
  std::vector<ZoomCell> cells;
  for (const Vertices &cell : mesh.cells)
  {
    const CellMap map(problem.shape, mesh.points.data(), cell.data());
    cells.push_back(zoom_cell(map, problem.shape, sample(problem, map).data()));
  }
  ZoomOptions options;
  options.factor = problem.method.zoom_factor;
  options.bubbles_per_edge = problem.method.bubbles_per_edge;
  options.edge_solutions = problem.method.name == Method::rfbe;
  options.share_levels = problem.method.share_levels;
  options.full_depth = problem.method.zoom_depth == ZoomDepth::full;
  options.coarse_start = problem.shape == Shape::quadrilateral;
  options.with_mass = true;
  if (problem.method.name != Method::bmz || problem.method.patches != Patches::exact)
    return Zoom(options).mirrored(cells);

  const auto start = [&](const int cell, const int side)
  { return mesh.cells[cell][reference_cell(problem.shape).sides[side][0]]; };
  for (const auto &[vertices, users] : mesh.sides)
    for (std::size_t k = 0; users.size() == 2 && k < 2; ++k)
    {
      const auto [cell, side] = users[k];
      const auto [neighbor, facing] = users[1 - k];
      cells[cell].neighbors[side] = {neighbor, facing,
                                     start(cell, side) != start(neighbor, facing)};
    }
  return Zoom(options).exact(cells, cells.size());
}

/// What a local function is called in every cell that has it.
Vertices name_of(const LocalSpace &space, const Vertices &cell, const int function)
{
  const Element &e = space.element;
  if (function >= space.n_skeleton)
  {
    Vertices name = cell;
    name.push_back(-function);
    return name;
  }
  Vertices name = select(cell, e.carriers[function]);
  if (function >= e.n_vertices && e.bubbles_per_edge == 2)
    name.push_back(cell[e.carriers[function][(function - e.n_vertices) % 2]]);
  return name;
}
} // namespace

Matrices assemble(const SmallProblem &problem, std::mt19937 &random)
{
  const Mesh mesh = make_mesh(problem, random);
  const std::vector<Bubbles> bubbles = make_bubbles(problem, mesh);
  const LocalSpace space(problem.shape, problem.method);
  const Element &e = space.element;

  std::set<Vertices> fixed;
  std::vector<std::vector<int>> flux_sides(mesh.cells.size());
  for (const auto &[vertices, users] : mesh.sides)
  {
    if (users.size() == 2)
      continue;
    const auto [cell, side] = users[0];
    Point center{};
    for (const int v : vertices)
      center = sum(center, scaled(mesh.points[v], 1.0 / vertices.size()));
    if (!problem.is_dirichlet(center))
      flux_sides[cell].push_back(side);
    else
      for (int k = 0; k < space.n_per_side(); ++k)
        fixed.insert(name_of(space, mesh.cells[cell], e.side_functions[side][k]));
  }

  std::map<Vertices, int> numbers;
  for (const Vertices &cell : mesh.cells)
    for (int f = 0; f < space.size; ++f)
      if (const Vertices name = name_of(space, cell, f); fixed.count(name) == 0)
        numbers.try_emplace(name, numbers.size());
  const Matrix zero(static_cast<int>(numbers.size()));
  Matrices global{zero, zero};

  std::vector<double> storage(CellMatrices::size(space.size, e.n_vertices, true));
  const CellMatrices local(storage.data(), space.size, e.n_vertices, true);
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
  {
    const CellMap map(problem.shape, mesh.points.data(), mesh.cells[cell].data());
    const SideVelocities velocities = sample_sides(problem, map);
    const std::vector<Coefficients> inside = sample(problem, map);
    CellSamples samples = inside.data();
    samples.on_sides = &velocities;
    integrate_form({space, map, samples, bubbles[cell]}, local);
    for (const int side : flux_sides[cell])
    {
      const SideIntegrals integrals(space, map, side, bubbles[cell].level.get());
      add_boundary_terms(integrals, {integrals.normal_components(velocities[side].data())},
                         local.form);
    }
    std::vector<std::pair<int, int>> free;
    for (int f = 0; f < space.size; ++f)
      if (const auto entry = numbers.find(name_of(space, mesh.cells[cell], f));
          entry != numbers.end())
        free.emplace_back(f, entry->second);
    for (const auto &[i, row] : free)
      for (const auto &[j, column] : free)
      {
        global.form(row, column) += local.form[i * space.size + j];
        global.mass(row, column) += local.mass[i * space.size + j];
      }
  }
  return global;
}
} // namespace bmz::testing
