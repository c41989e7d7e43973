#include "components.h"

#include <bmz/system/assembly.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <Epetra_SerialComm.h>
#include <Epetra_Vector.h>

#include <cmath>

namespace bmz
{
namespace
{
/// Calls @p visit(row, n, columns, values) for each row of each cell's matrix.
template <typename Visitor>
void for_each_cell_row(const System &system, const Visitor &visit)
{
  const Discretization &discretization = system.discretization;
  for (int cell = 0; cell < discretization.mesh.n_owned; ++cell)
  {
    const int n = discretization.space(cell).n_outer;
    const int *const indices = discretization.unknowns.of(cell);
    const double *const values = system.condensed[discretization.classes.of_cells[cell]];
    for (int i = 0; i < n; ++i)
      visit(indices[i], n, indices, values + std::ptrdiff_t{i} * n);
  }
}

/// Whether @p y is the matrix times the residual, in a sample of the rows.
bool is_product(const System &system, const Vector &y)
{
  constexpr int stride = 97;
  constexpr double round_off = 1e-12;
  const SparseMatrix &matrix = system.scaled.matrix;
  for (int i = 0; i < matrix.partition.n_owned; i += stride)
    if (std::abs(y[i] - matrix.row_times(i, system.residual.data())) >
        round_off * matrix.row_size(i))
      return false;
  return true;
}

bool multiply(const System &system, const Epetra_CrsMatrix &matrix, const int n_products, Vector &y)
{
  const Epetra_Vector source(View, matrix.RowMap(), const_cast<double *>(system.residual.data()));
  Epetra_Vector image(View, matrix.RowMap(), y.data());
  std::fill(y.begin(), y.end(), 0.0);
  for (int product = 0; product < n_products; ++product)
    matrix.Multiply(false, source, image);
  return is_product(system, y);
}

void measure_epetra(const System &system, const int n_products, Vector &y)
{
  const Meter meter;
  const Epetra_Map map(static_cast<int>(y.size()), 0, Epetra_SerialComm());
  std::vector<int> lengths(y.size());
  for_each_cell_row(system,
                    [&](int row, int n, const int *, const double *) { lengths[row] += n; });
  Epetra_CrsMatrix matrix(Copy, map, map, lengths.data(), true);
  for_each_cell_row(system, [&](int row, int n, const int *columns, const double *values)
                    { matrix.InsertMyValues(row, n, values, columns); });
  matrix.FillComplete();
  meter.report("Matrix", "Epetra's", multiply(system, matrix, n_products, y));
}

void measure_deal_ii(const System &system, const int n_products, Vector &y)
{
  const Meter meter;
  dealii::TrilinosWrappers::SparseMatrix matrix;
  std::vector<dealii::types::global_dof_index> indices;
  {
    dealii::DynamicSparsityPattern pattern(y.size());
    for_each_cell_row(system,
                      [&](int row, int n, const int *columns, const double *)
                      {
                        if (row == columns[0])
                        {
                          indices.assign(columns, columns + n);
                          std::sort(indices.begin(), indices.end());
                        }
                        pattern.add_entries(row, indices.begin(), indices.end(), true);
                      });
    matrix.reinit(dealii::complete_index_set(y.size()), pattern, MPI_COMM_SELF);
  }
  for_each_cell_row(system,
                    [&](int row, int n, const int *columns, const double *values)
                    {
                      indices.assign(columns, columns + n);
                      matrix.add(row, n, indices.data(), values, false);
                    });
  matrix.compress(dealii::VectorOperation::add);
  meter.report("Matrix", "deal.II's on Epetra",
               multiply(system, matrix.trilinos_matrix(), n_products, y));
}

/// What a steady run does with its vectors: it makes a few, and passes over each a few times.
template <typename Make>
void measure_vectors(const System &system, const std::string &name, const Make &make)
{
  constexpr int n_vectors = 6, n_passes = 4;
  const Meter meter;
  const std::size_t n = system.discretization.vector_size();
  std::vector<decltype(make(n))> vectors;
  vectors.reserve(n_vectors);
  for (int k = 0; k < n_vectors; ++k)
    vectors.push_back(make(n));
  for (int pass = 0; pass < n_passes; ++pass)
    for (auto &vector : vectors)
      for (double &value : vector)
        ++value;
  meter.report("Vectors", name, *vectors.back().begin() == n_passes);
}
} // namespace

void compare_matrices(const System &system, const int n_products)
{
  Vector y(system.residual.size(), 0.0);
  {
    const Meter meter;
    SparseMatrix matrix(system.discretization.unknowns, system.discretization.sweep);
    assemble(system.discretization, system.condensed, matrix);
    for (int product = 0; product < n_products; ++product)
      for (int i = 0; i < matrix.partition.n_owned; ++i)
        y[i] = matrix.row_times(i, system.residual.data());
    meter.report("Matrix", "bmz");
  }
  measure_epetra(system, n_products, y);
  measure_deal_ii(system, n_products, y);
}

void compare_vectors(const System &system)
{
  measure_vectors(system, "bmz", [](const std::size_t n) { return Vector(n, 0.0); });
  measure_vectors(system, "deal.II's",
                  [](const std::size_t n)
                  { return dealii::LinearAlgebra::distributed::Vector<double>(n); });
}
} // namespace bmz
