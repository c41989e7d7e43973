#include <bmz/measures/cell_values.h>
#include <bmz/measures/field_piece.h>
#include <bmz/sampling/sampling.h>

#include <algorithm>
#include <map>

namespace bmz
{
namespace
{
/// Kuhn's n³ tetrahedra in the reference cell, enlarged by @p n. Each is a way along the edges of
/// a cube of the lattice in the coordinates (x + y + z, y + z, z).
std::vector<Point> corners_in_tetrahedron(const int n)
{
  constexpr std::array<Point, 3> steps = {{{1, 0, 0}, {-1, 1, 0}, {0, -1, 1}}};
  std::vector<Point> corners;
  for (int cube = 0; cube < n * n * n; ++cube)
  {
    std::array<Point, 4> way{};
    for (int d = 0, rest = cube; d < 3; ++d, rest /= n)
      way[0] = sum(way[0], scaled(steps[d], rest % n));
    std::array<int, 3> axes = {0, 1, 2};
    do
    {
      for (int k = 0; k < 3; ++k)
        way[k + 1] = sum(way[k], steps[axes[k]]);
      if ((axes[0] + 1) % 3 != axes[1])
        std::swap(way[1], way[2]);
      if (std::all_of(way.begin(), way.end(),
                      [](const Point &p) { return std::min(p[0], p[1]) >= 0; }))
        corners.insert(corners.end(), way.begin(), way.end());
    } while (std::next_permutation(axes.begin(), axes.end()));
  }
  return corners;
}

/// The corners of each cell in turn that fill the reference cell when that is enlarged by @p n.
std::vector<Point> corners_of_subcells(const ReferenceCell &reference, const int n)
{
  if (!reference.tiles_space())
    return corners_in_tetrahedron(n);
  std::vector<Point> corners;
  for (const Tile &tile : subdivide(reference, n))
    for (const Point &vertex : reference.vertices)
      corners.push_back(tile.place(vertex));
  return corners;
}
} // namespace

FieldPiece vertex_piece(const DiscreteProblem &discrete, const Snapshot &solution)
{
  const LocalMesh &mesh = discrete.mesh;
  FieldPiece piece;
  std::vector<int> numbers(mesh.vertices.size(), -1);
  for (int cell = 0; cell < mesh.n_owned; ++cell)
  {
    piece.shapes.push_back(mesh.cells[cell].shape);
    for (int v = 0; v < discrete.space(cell).element.n_vertices; ++v)
    {
      int &number = numbers[mesh.vertices_of(cell)[v]];
      if (number < 0)
      {
        number = static_cast<int>(piece.points.size());
        piece.points.push_back(mesh.vertices[mesh.vertices_of(cell)[v]]);
        piece.values.push_back(discrete.partition(cell) *
                               solution.held(solution.u[discrete.unknowns.of(cell)[v]]));
      }
      piece.cell_points.push_back(number);
    }
  }
  return piece;
}

FieldPiece subdivided_piece(const DiscreteProblem &discrete, const Snapshot &solution, const int n,
                            Tabulator &tabulator)
{
  const LocalMesh &mesh = discrete.mesh;
  ByShape<std::vector<Point>> points;
  ByShape<std::vector<Point>> tabulated;
  ByShape<std::vector<int>> corners;
  for (int cell = 0; cell < mesh.n_owned; ++cell)
    if (const Shape shape = mesh.cells[cell].shape; points[shape].empty())
    {
      std::map<Point, int> numbers;
      for (const Point &p : corners_of_subcells(reference_cell(shape), n))
      {
        const auto [entry, is_new] = numbers.emplace(p, static_cast<int>(numbers.size()));
        if (is_new)
          points[shape].push_back({p[0] / n, p[1] / n, p[2] / n});
        corners[shape].push_back(entry->second);
      }
      tabulated[shape] = table_points(discrete, shape, points[shape]);
    }

  FieldPiece piece;
  const auto add = [&](const std::size_t number, const std::vector<Jet> &table)
  {
    const int cell = static_cast<int>(number);
    const Shape shape = mesh.cells[cell].shape;
    const CellMap map = mesh.map(cell);
    for (const int corner : corners[shape])
      piece.cell_points.push_back(static_cast<int>(piece.points.size()) + corner);
    piece.shapes.insert(piece.shapes.end(), corners[shape].size() / map.cell.n_vertices(), shape);
    const CellValues in_cell(discrete, cell, solution, table);
    for (std::size_t q = 0; q < points[shape].size(); ++q)
    {
      piece.points.push_back(map.position(points[shape][q]));
      piece.values.push_back(discrete.partition(cell) * in_cell.at(q).value);
    }
  };
  tabulator.tabulate_all(solution.bubble_time, tabulated, add);
  return piece;
}

void add_flow(const DiscreteProblem &d, const double time, FieldPiece &piece)
{
  if (!d.problem.computes_flow())
    return;
  SamplePoints centers(d.mesh);
  auto corner = piece.cell_points.begin();
  for (std::size_t c = 0; c < piece.shapes.size(); ++c)
  {
    const int n = reference_cell(piece.shapes[c]).n_vertices();
    Point center{};
    for (int v = 0; v < n; ++v)
      center = sum(center, scaled(piece.points[*corner++], 1.0 / n));
    // Every cell of the mesh is cut into as many.
    centers.add(static_cast<int>(c / (piece.shapes.size() / d.mesh.n_owned)), center);
  }
  std::vector<double> components;
  const std::vector<double> partitions = centers.evaluate(d.problem.partition, 0);
  auto partition = partitions.begin();
  for (const Point &carried : centers.evaluate(d.problem.coefficients.velocity, time))
  {
    const Point a = scaled(carried, 1 / *partition++);
    components.insert(components.end(), a.begin(), a.end());
  }
  piece.cell_arrays.push_back({"velocity", 3, std::move(components)});
  if (d.problem.head)
    piece.cell_arrays.push_back({"head", 1, centers.evaluate(*d.problem.head, time)});
}
} // namespace bmz
