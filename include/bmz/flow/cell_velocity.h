#pragma once

#include <bmz/base/large_vector.h>
#include <bmz/equation/coefficients.h>
#include <bmz/mesh/local_mesh.h>

namespace bmz
{
// A cell's velocity is a Raviart-Thomas field of degree 1, times the weight of the Coordinates and
// pulled back to the reference cell. The form's quadrature is exact for those. So the mass is kept
// if neighbours agree on their side, and if the divergence is right as a function of the point.
//
// The outflow through a side has one *mode* for each of its vertices: mode k is the product of
// 2t − 1 over the side's coordinates t whose bits are in k. So mode 0 is the whole flow, and the
// others are the shear. On a triangular side, those are what its three corners differ from mode 0.
// Behind the sides' modes stand the bubbles, which cross no side.

constexpr int side_modes(const int dim)
{
  return 1 << (dim - 1);
}

/// How many numbers that takes in a mesh of dimension @p dim.
constexpr int velocity_width(const int dim)
{
  return 3 * dim * side_modes(dim);
}

/// Those numbers for each own and ghost cell.
struct Velocity
{
  Velocity() = default;
  explicit Velocity(const LocalMesh &mesh)
      : width(velocity_width(mesh.dim)), n_modes(side_modes(mesh.dim)),
        numbers(std::size_t(mesh.n_cells()) * width, 0.0)
  {
  }

  int width = 0, n_modes = 0;
  Vector numbers;

  /// The modes of a @p side. Those of side 0 begin the cell's numbers.
  double *of(const int cell, const int side = 0) { return &numbers[start(cell, side)]; }
  const double *of(const int cell, const int side = 0) const { return &numbers[start(cell, side)]; }

private:
  std::size_t start(const int cell, const int side) const
  {
    return std::size_t(cell) * width + std::size_t(side) * n_modes;
  }
};

/// Replaces @p n values at the Gauss points of a side, or of a cell that is a box, by their modes.
void to_modes(double *values, int n);

/// The mode of a box that is mode @p k on a @p side. Its bits are the cell's coordinates.
inline int cell_mode(const ReferenceCell &cell, const int side, const int k)
{
  return cell.sides[side][k] ^ cell.sides[side][0];
}

/// The points at which interpolate() takes a velocity: the CellRule's on each side, and then its
/// inner ones. The former lie a hair inside, since data may jump at a side.
const std::vector<Point> &velocity_points(Shape shape);

/// Finds a cell's @p numbers from the velocity's @p values at those points.
void interpolate(const CellMap &map, const Point *values, double *numbers);

/// The velocity at the reference point @p p. It is 0 where the radius is.
Point velocity_at(const CellMap &map, const double *numbers, const Point &p);

/// What each mode of the divergence in a box lacks, if the water that enters at the points of the
/// CellRule is to be the @p sources.
AtPoints<> missing_divergence(const ReferenceCell &cell, const double *numbers,
                              const AtPoints<> &sources);

/// Changes the bubbles so that all but the mean of the divergence is that of the @p sources. Each
/// axis of a box takes a fraction in proportion to its one of the @p conductances.
void settle_bubbles(const ReferenceCell &cell, const AtPoints<> &sources, const Point &conductances,
                    double *numbers);
} // namespace bmz
