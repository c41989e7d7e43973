#include "old_cells.h"

#include <bmz/base/exchange.h>
#include <bmz/base/parallel.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
OldCells::OldCells(const DiscreteProblem &d, const std::vector<const Vector *> &functions)
    : dim(d.mesh.dim), header(2 + dim * d.mesh.vertices_per_cell()), size(d.largest_space().size),
      width(header + functions.size() * size), numbers(d.mesh.n_owned * width)
{
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    double *record = &numbers[cell * width];
    record[0] = d.mesh.cells[cell].host;
    record[1] = static_cast<double>(d.mesh.cells[cell].shape);
    for (std::ptrdiff_t v = 0; v < d.space(cell).element.n_vertices; ++v)
      std::copy_n(d.mesh.vertex(cell, int(v)).begin(), dim, record + 2 + v * dim);
    for (std::size_t k = 0; k < functions.size(); ++k)
      d.gather(cell, *functions[k], record + header + k * size);
  }
}

void OldCells::send_to(const LocalMesh &mesh, const Leaves &old, const Leaves &leaves,
                       MPI_Comm comm)
{
  if (n_ranks(comm) > 1)
  {
    std::vector<int> owners(leaves.size(), 0);
    for (int cell = 0; cell < mesh.n_owned; ++cell)
      owners[mesh.cells[cell].host] = this_rank(comm);
    MPI_Allreduce(MPI_IN_PLACE, owners.data(), static_cast<int>(owners.size()), MPI_INT, MPI_MAX,
                  comm);
    std::vector<std::vector<double>> messages(n_ranks(comm));
    for (int cell = 0; cell * width < numbers.size(); ++cell)
    {
      const auto [first, last] = old.overlap(host(cell), leaves);
      for (auto owner = owners.begin() + first; owner != owners.begin() + last; ++owner)
        if (std::find(owners.begin() + first, owner, *owner) == owner)
          messages[*owner].insert(messages[*owner].end(), record(cell), record(cell) + width);
    }
    numbers = exchange_lists(messages, comm);
  }
  // A host's cells come from one rank, in an order that no partition changes.
  order.resize(numbers.size() / width);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [this](int a, int b) { return host(a) < host(b); });
}

std::vector<int> OldCells::hosted_by(const std::uint32_t first, const std::uint32_t last) const
{
  const auto begin = std::partition_point(order.begin(), order.end(),
                                          [&](const int cell) { return host(cell) < first; });
  return {begin,
          std::find_if(begin, order.end(), [&](const int cell) { return host(cell) >= last; })};
}

Point OldCells::vertex(const int cell, const int v) const
{
  Point p{};
  std::copy_n(record(cell) + 2 + std::ptrdiff_t(v) * dim, dim, p.begin());
  return p;
}

CellMap OldCells::map(const int cell) const
{
  std::array<Point, most_vertices> points{};
  std::array<int, most_vertices> indices{};
  for (int v = 0; v < shape_sizes[shape(cell)].n_vertices; ++v)
    points[indices[v] = v] = vertex(cell, v);
  return {shape(cell), points.data(), indices.data()};
}
} // namespace bmz
