#include <bmz/base/environment.h>
#include <bmz/system/assembly.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// The cells around unknown i are those from first[i] up to first[i + 1].
struct Incidence
{
  LargeVector<int> first, cells;
  /// The entries of all cell matrices together.
  std::size_t n_entries = 0;
};

Incidence find_incidence(const Discretization &discretization)
{
  const Unknowns &unknowns = discretization.unknowns;
  const int n_cells = discretization.mesh.n_cells();
  Incidence around;
  around.first.assign(unknowns.n_local() + 2, 0);
  for (int cell = 0; cell < n_cells; ++cell)
  {
    const int n_outer = discretization.space(cell).n_outer;
    around.n_entries += std::size_t(n_outer) * n_outer;
    for (int i = 0; i < n_outer; ++i)
      ++around.first[unknowns.of(cell)[i] + 2];
  }
  std::partial_sum(around.first.begin(), around.first.end(), around.first.begin());
  around.cells.resize(around.first.back());
  for (int cell = 0; cell < n_cells; ++cell)
    for (int i = 0, end = discretization.space(cell).n_outer; i < end; ++i)
      around.cells[around.first[unknowns.of(cell)[i] + 1]++] = cell;
  return around;
}
} // namespace

/// Goes row by row, so that the pattern and the values come from one pass without any search.
void assemble(const Discretization &discretization, const ClassTable &condensed,
              SparseMatrix &matrix)
{
  const LocalMesh &mesh = discretization.mesh;
  const Unknowns &unknowns = discretization.unknowns;
  const int n = unknowns.n_local();

  const Incidence around = find_incidence(discretization);

  // The room beyond the last entry is never touched, and costs nothing unless it has been in use.
  if (matrix.starts.empty())
    release_free_memory();
  matrix.starts.resize(n + 1);
  matrix.columns.resize(around.n_entries);
  matrix.values.resize(around.n_entries);
  LargeVector<int> positions(n, -1);
  const CellVector zeros{};
  int end = 0;
  for (int row = 0; row < n; ++row)
  {
    const int start = matrix.starts[row] = end;
    std::ptrdiff_t i = 0;
    for (int k = around.first[row]; k < around.first[row + 1]; ++k)
    {
      const int cell = around.cells[k];
      const LocalSpace &space = discretization.space(cell);
      const int *indices = unknowns.of(cell);
      // A cell that spans a period holds an unknown more than once.
      const bool again = k > around.first[row] && around.cells[k - 1] == cell;
      i = std::find(indices + (again ? i + 1 : 0), indices + space.n_outer, row) - indices;
      const double *source =
          cell < mesh.n_owned ? condensed[discretization.classes.of_cells[cell]] + i * space.n_outer
                              : zeros.data();
      for (int j = 0; j < space.n_outer; ++j)
        if (int &position = positions[indices[j]]; position >= start)
          matrix.values[position] += source[j];
        else
        {
          position = end++;
          matrix.columns[position] = indices[j];
          matrix.values[position] = source[j];
        }
    }
  }
  matrix.starts[n] = end;
  matrix.columns.resize(end);
  matrix.values.resize(end);
}
} // namespace bmz
