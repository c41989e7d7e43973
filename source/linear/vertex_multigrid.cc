#include <bmz/base/parallel.h>
#include <bmz/linear/singular_system.h>
#include <bmz/linear/vertex_multigrid.h>

#include <numeric>

namespace bmz
{
namespace
{
/// So many vertices are factorised sooner than the multigrid's module is loaded and set up.
constexpr int most_direct_2d = 20'000, most_direct_3d = 5000;
} // namespace

std::vector<int> free_vertices(const ScaledMatrix &system)
{
  std::vector<int> vertices;
  for (int i = 0; i < system.matrix.partition.n_owned; ++i)
    if (system.matrix.sweep.is_vertex[i] && system.scales[i] != 0)
      vertices.push_back(i);
  return vertices;
}

VertexMultigrid::VertexMultigrid(const ScaledMatrix &system, const int dim)
    : system(system), vertices(free_vertices(system)), work(vertices.size())
{
  const Partition &partition = system.matrix.partition;
  const int n = static_cast<int>(vertices.size());
  std::vector<int> indices(n);
  std::iota(indices.begin(), indices.end(), Partition::first_index(n, partition.comm));
  Vector numbers(partition.n_local(), -1.0);
  for (int k = 0; k < n; ++k)
    numbers[vertices[k]] = indices[k];
  partition.update_ghosts(numbers.data());

  const auto fill = [&](const int k, backend::Rows::Row &row)
  {
    system.visit_row(vertices[k],
                     [&](const int column, const double value)
                     {
                       if (numbers[column] < 0)
                         return;
                       row.columns.push_back(static_cast<int>(numbers[column]));
                       row.values.push_back(value / scale(k));
                     });
  };
  const backend::Rows block = {partition.comm, std::move(indices), fill};
  const double size = sum(n, partition.comm);
  if (size > 0 && size <= (dim == 3 ? most_direct_3d : most_direct_2d) &&
      !direct.emplace(dim).factorize(block))
    throw SingularSystem("The vertices' block of the linear system is singular.", {});
  if (size > 0 && !direct)
    multigrid.emplace(block, dim);
}

/// Multigrid gets the rows without the scaling, which would spoil the symmetry of diffusion.
double VertexMultigrid::scale(const std::size_t k) const
{
  return direct ? 1 : system.scales[vertices[k]];
}

void VertexMultigrid::correct(const double *load, double *x)
{
  // No vertex is free.
  if (!direct && !multigrid)
    return;
  for (std::size_t k = 0; k < vertices.size(); ++k)
    work[k] = (load[vertices[k]] - system.row_times(vertices[k], x)) / scale(k);
  if (direct)
    direct->solve(work.data());
  else
    multigrid->cycle(work.data());
  for (std::size_t k = 0; k < vertices.size(); ++k)
    x[vertices[k]] += work[k];
}
} // namespace bmz
