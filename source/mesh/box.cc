#include <bmz/error.h>
#include <bmz/mesh/box.h>
#include <bmz/mesh/z_order.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
using Index = std::array<int, 3>;

/// Round-off spoils a cell that is smaller than this share of the coordinates.
constexpr double least_cell_share = 1e-14;

/// The cells of a box, less the upper right quarter for the L.
struct Lattice
{
  int dim;
  Index n;
  bool l_shape;

  bool in_box(const Index &i) const
  {
    return i[0] >= 0 && i[0] < n[0] && i[1] >= 0 && i[1] < n[1] && i[2] >= 0 && i[2] < n[2];
  }

  bool holds(const Index &i) const
  {
    return in_box(i) && !(l_shape && 2 * i[0] >= n[0] && 2 * i[1] >= n[1]);
  }

  /// The part behind a side of cell @p i, or -1 for another cell. The notch follows the box's
  /// sides.
  int part_behind(Index i, const int side) const
  {
    i[side / 2] += side % 2 == 0 ? -1 : 1;
    if (holds(i))
      return -1;
    return in_box(i) ? 2 * dim : side;
  }

  std::vector<Index> cells_in_z_order() const
  {
    std::vector<Point> points;
    for (int k = 0; k < n[2]; ++k)
      for (int j = 0; j < n[1]; ++j)
        for (int i = 0; i < n[0]; ++i)
          if (holds({i, j, k}))
            points.push_back({double(i), double(j), double(k)});
    std::vector<Index> cells;
    for (const int c : z_order(points))
      cells.push_back({int(points[c][0]), int(points[c][1]), int(points[c][2])});
    return cells;
  }
};

/// A cell made from a cell of the lattice: which of its corners and sides (-1: none) it takes.
struct Piece
{
  Shape shape;
  std::vector<int> corners;
  std::vector<int> sides;
};

/// Kuhn's tetrahedra: one for each way along the edges from the first corner to the last.
std::vector<Piece> tetrahedra()
{
  std::vector<Piece> result;
  std::array<int, 3> axes = {0, 1, 2};
  do
  {
    const int second = 1 << axes[0];
    const int third = second | 1 << axes[1];
    const bool even = (axes[0] + 1) % 3 == axes[1];
    result.push_back({Shape::tetrahedron,
                      {0, even ? second : third, even ? third : second, 7},
                      {2 * axes[2], -1, -1, 2 * axes[0] + 1}});
  } while (std::next_permutation(axes.begin(), axes.end()));
  return result;
}

std::vector<Piece> pieces(const int dim, const bool simplices)
{
  if (dim == 3 && simplices)
    return tetrahedra();
  if (dim == 1)
    return {{Shape::interval, {0, 1}, {0, 1}}};
  if (dim == 3)
    return {{Shape::hexahedron, {0, 1, 2, 3, 4, 5, 6, 7}, {0, 1, 2, 3, 4, 5}}};
  if (simplices)
    return {{Shape::triangle, {1, 3, 0}, {1, -1, 2}}, {Shape::triangle, {2, 0, 3}, {0, -1, 3}}};
  return {{Shape::quadrilateral, {0, 1, 2, 3}, {0, 1, 2, 3}}};
}

/// The share of an axis that its first @p i of @p n cells take. Their sizes grow by one factor q,
/// so that is (qⁱ − 1)/(qⁿ − 1).
double share_of_cells(const double i, const double n, const double grading)
{
  if (grading == 1)
    return i / n;
  const double log_q = std::log(grading) / (n - 1);
  return std::expm1(i * log_q) / std::expm1(n * log_q);
}

/// The inverse of share_of_cells().
double cells_in_share(const double share, const double n, const double grading)
{
  if (grading == 1)
    return share * n;
  const double log_q = std::log(grading) / (n - 1);
  return std::log1p(share * std::expm1(n * log_q)) / log_q;
}

/// Where the @p n cells along an axis end. Each break draws the nearest end to itself, and the
/// cells between two breaks keep their grading.
std::vector<double> cell_ends(const MeshSettings &settings, const int d, const int n)
{
  const double low = settings.lower[d], high = settings.upper[d], grading = settings.grading[d];
  const std::vector<double> &breaks = settings.breaks[d];
  std::vector<double> ends = {low};
  double start = 0;
  for (std::size_t k = 0; k <= breaks.size(); ++k)
  {
    const bool is_last = k == breaks.size();
    const double stop = is_last ? n : cells_in_share((breaks[k] - low) / (high - low), n, grading);
    const auto first = static_cast<int>(ends.size()) - 1;
    const int last = std::clamp(static_cast<int>(std::lround(stop)), first + 1,
                                n - static_cast<int>(breaks.size() - k));
    for (int i = first + 1; i < last; ++i)
    {
      const double s =
          share_of_cells(start + (stop - start) * (i - first) / (last - first), n, grading);
      ends.push_back((1 - s) * low + s * high);
    }
    ends.push_back(is_last ? high : breaks[k]);
    start = stop;
  }
  return ends;
}

void check_precision(const int dim, const MeshSettings &settings)
{
  for (int d = 0; d < dim; ++d)
  {
    const double low = settings.lower[d];
    const double high = settings.upper[d];
    const double n_cells =
        settings.cells[d] * std::exp2(settings.refinements + settings.levels - 1.);
    const double least_size = least_cell_share * std::max(std::abs(low), std::abs(high));
    if (!std::isfinite(high - low) || !((high - low) / n_cells > least_size))
      throw InputError(fmt::format("Mesh/Upper corner: {} from {} to {} leaves no room for {} "
                                   "cells in double precision.",
                                   "xyz"[d], low, high, n_cells));

    const double grading = settings.grading[d];
    const double smallest = (high - low) * settings.cells[d] / n_cells *
                            share_of_cells(1, settings.cells[d], std::max(grading, 1 / grading));
    if (grading != 1 && !(smallest > least_size))
      throw InputError(fmt::format("Mesh/Grading: {} makes cells too thin for double precision, "
                                   "as {} runs from {} to {}.",
                                   grading, "xyz"[d], low, high));
  }
}
} // namespace

BoxCounts box_counts(const int dim, const MeshSettings &settings)
{
  BoxCounts box;
  std::copy_n(settings.cells.begin(), dim, box.cells.begin());
  box.refinements = settings.refinements;
  const auto can_halve = [&]
  {
    for (int d = 0; d < dim; ++d)
    {
      const bool stays_even = settings.domain == MeshSettings::Domain::l_shape && d < 2;
      if (box.cells[d] == 0 || box.cells[d] % (stays_even ? 4 : 2) != 0)
        return false;
    }
    return true;
  };
  // Refinement gives equal halves, so an uneven box starts from all its cells. So does a box of
  // tetrahedra, whose children would differ in shape, and one whose cells are not all active.
  const bool whole =
      !settings.active.text.empty() || !settings.is_even() || (dim == 3 && settings.simplices);
  for (; !whole && can_halve(); ++box.refinements)
    for (int d = 0; d < dim; ++d)
      box.cells[d] /= 2;
  return box;
}

CoarseMesh make_box(const int dim, const MeshSettings &settings, const bool whole)
{
  check_precision(dim, settings);
  BoxCounts box = box_counts(dim, settings);
  for (; whole && box.refinements > settings.refinements; --box.refinements)
    for (int d = 0; d < dim; ++d)
      box.cells[d] *= 2;
  const Index n = {int(box.cells[0]), int(box.cells[1]), int(box.cells[2])};
  const Lattice lattice{dim, n, settings.domain == MeshSettings::Domain::l_shape};

  CoarseMesh mesh;
  mesh.dim = dim;
  mesh.refinements = box.refinements;
  const std::array<const char *, 6> names = {"left", "right", "bottom", "top", "front", "back"};
  for (int part = 0; part < 2 * dim + (lattice.l_shape ? 1 : 0); ++part)
  {
    mesh.parts.push_back({part < 2 * dim ? names[part] : "notch", ""});
    mesh.part_sets.push_back({part});
  }

  std::array<std::vector<double>, 3> ends;
  for (int d = 0; d < dim; ++d)
    ends[d] = cell_ends(settings, d, n[d]);
  std::vector<int> numbers(std::size_t(n[0] + 1) * (n[1] + 1) * (dim == 3 ? n[2] + 1 : 1), -1);
  const auto vertex = [&](Index i, const int corner)
  {
    for (int d = 0; d < dim; ++d)
      i[d] += corner >> d & 1;
    int &number = numbers[(std::size_t(i[2]) * (n[1] + 1) + i[1]) * (n[0] + 1) + i[0]];
    if (number < 0)
    {
      number = static_cast<int>(mesh.vertices.size());
      Point &p = mesh.vertices.emplace_back();
      for (int d = 0; d < dim; ++d)
        p[d] = ends[d][i[d]];
    }
    return number;
  };

  const std::vector<Piece> split = pieces(dim, settings.simplices);
  for (const Index &i : lattice.cells_in_z_order())
    for (const Piece &piece : split)
    {
      for (int side = 0; side < int(piece.sides.size()); ++side)
        if (piece.sides[side] >= 0)
          if (const int part = lattice.part_behind(i, piece.sides[side]); part >= 0)
            mesh.boundary.push_back({int(mesh.cells.size()), side, part});
      CoarseCell &cell = mesh.cells.emplace_back();
      cell.shape = piece.shape;
      for (std::size_t v = 0; v < piece.corners.size(); ++v)
        cell.vertices[v] = vertex(i, piece.corners[v]);
    }
  return mesh;
}
} // namespace bmz
