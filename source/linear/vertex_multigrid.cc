#include <bmz/linear/vertex_multigrid.h>

namespace bmz
{
namespace
{
/// Without the scaling, which would spoil the symmetry of diffusion.
backend::Rows vertex_block(const ScaledMatrix &system, const std::vector<int> &vertices)
{
  const Partition &partition = system.matrix.partition;
  std::vector<int> indices = vertices;
  for (int &index : indices)
    index = partition.global(index);
  const auto fill = [&](const int k, backend::Rows::Row &row)
  {
    system.visit_row(vertices[k],
                     [&](const int column, const double value)
                     {
                       if (!system.matrix.sweep.is_vertex[column])
                         return;
                       row.columns.push_back(partition.global(column));
                       row.values.push_back(value / system.scales[vertices[k]]);
                     });
  };
  return {partition.comm, std::move(indices), fill};
}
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
    : system(system), vertices(free_vertices(system)), work(vertices.size()),
      multigrid(vertex_block(system, vertices), dim)
{
}

void VertexMultigrid::correct(const double *load, double *x)
{
  for (std::size_t k = 0; k < vertices.size(); ++k)
    work[k] = (load[vertices[k]] - system.row_times(vertices[k], x)) / system.scales[vertices[k]];
  multigrid.cycle(work.data());
  for (std::size_t k = 0; k < vertices.size(); ++k)
    x[vertices[k]] += work[k];
}
} // namespace bmz
