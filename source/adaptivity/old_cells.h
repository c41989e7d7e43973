#pragma once

#include <bmz/base/range.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// Cells of a mesh that is gone, with their coefficients in some functions. They travel between
/// the ranks as plain numbers.
class OldCells
{
public:
  /// The own cells.
  OldCells(const DiscreteProblem &discrete, const std::vector<const Vector *> &functions);

  /// Gives each rank the cells whose hosts, among the @p old leaves, overlap its own cells of a
  /// @p mesh with other @p leaves. Collective.
  void send_to(const LocalMesh &mesh, const Leaves &old, const Leaves &leaves, MPI_Comm comm);

  /// After that: the cells whose hosts are those from @p first up to @p last.
  std::vector<int> hosted_by(std::uint32_t first, std::uint32_t last) const;

  Shape shape(const int cell) const { return static_cast<Shape>(record(cell)[1]); }
  Point vertex(int cell, int v) const;
  CellMap map(int cell) const;
  const double *coefficients(const int cell, const std::size_t function) const
  {
    return record(cell) + header + function * size;
  }

private:
  /// The host, the shape, the vertices, and then the coefficients.
  const double *record(const int cell) const { return &numbers[cell * width]; }
  std::uint32_t host(const int cell) const { return static_cast<std::uint32_t>(record(cell)[0]); }

  int dim;
  std::size_t header, size, width;
  std::vector<double> numbers;
  /// The cells by rising host.
  std::vector<int> order;
};
} // namespace bmz
