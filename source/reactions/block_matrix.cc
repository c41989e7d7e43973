#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/reactions/block_matrix.h>
#include <bmz/reactions/small_matrix.h>

#include <limits>

namespace bmz
{
namespace
{
std::vector<int> for_each_species(const std::vector<int> &unknowns, const int n_species)
{
  std::vector<int> all;
  all.reserve(unknowns.size() * n_species);
  for (const int unknown : unknowns)
    for (int s = 0; s < n_species; ++s)
      all.push_back(unknown * n_species + s);
  return all;
}

Partition widened(const Partition &single, const int n_species)
{
  if (double(single.n_global) * n_species > std::numeric_limits<int>::max())
    throw RunError("The coupled species have more unknowns than 32-bit indices can count. Take a "
                   "coarser mesh.");
  return {single.n_owned * n_species, for_each_species(single.ghosts, n_species), single.comm};
}

Sweep widened(const Sweep &single, const int n_species)
{
  Sweep sweep = single;
  sweep.order = for_each_species(single.order, n_species);
  sweep.cuts = for_each_species(single.cuts, n_species);
  sweep.is_vertex.clear();
  for (const bool is_vertex : single.is_vertex)
    sweep.is_vertex.insert(sweep.is_vertex.end(), n_species, is_vertex);
  return sweep;
}
} // namespace

BlockMatrix::BlockMatrix(std::vector<OpenSystem *> all, const LinearSolver::Hints &hints)
    : systems(std::move(all)), n_species(static_cast<int>(systems.size())),
      node_size(n_species * systems[0]->matrix().block_size),
      partition(widened(systems[0]->matrix().partition, n_species)),
      sweep(widened(systems[0]->matrix().sweep, n_species)), solver(matrix, hints),
      places(partition.n_local() / n_species, -1)
{
  collectively(partition.comm, [this] { make_pattern(); });
}

/// The union of the systems' patterns.
void BlockMatrix::make_pattern()
{
  std::vector<int> columns;
  matrix.block_size = systems[0]->matrix().block_size;
  matrix.starts.assign(1, 0);
  for (int unknown = 0; unknown < static_cast<int>(places.size()); ++unknown)
  {
    columns.clear();
    for (const OpenSystem *system : systems)
      system->matrix().visit_columns(unknown,
                                     [&](int /*k*/, const int column)
                                     {
                                       if (std::exchange(places[column], unknown) != unknown)
                                         columns.push_back(column);
                                     });
    const std::vector<int> row = for_each_species(columns, n_species);
    if (matrix.starts.back() + row.size() * n_species >
        std::size_t(std::numeric_limits<int>::max()))
      throw RunError(
          "A rank has more matrix entries than 32-bit indices can count. Take more ranks.");
    for (int s = 0; s < n_species; ++s)
    {
      if ((unknown * n_species + s) % matrix.block_size == 0)
        for (std::size_t k = 0; k < row.size(); k += matrix.block_size)
          matrix.columns.push_back(row[k]);
      matrix.starts.push_back(matrix.starts.back() + static_cast<int>(row.size()));
    }
  }
  matrix.columns.shrink_to_fit();
}

void BlockMatrix::clear()
{
  matrix.values.assign(matrix.n_entries(), 0.0);
}

void BlockMatrix::mark(const int unknown)
{
  const int row = unknown * n_species;
  for (int k = 0, end = matrix.row_length(row); k < end; k += n_species)
    places[matrix.column(row, k) / n_species] = k;
}

void BlockMatrix::add(const std::vector<ElementResponse::Link> &links, const double *values,
                      const int stride)
{
  for (const ElementResponse::Link &test : links)
  {
    mark(test.index);
    for (int s = 0; s < n_species; ++s)
    {
      double *row = &matrix.values[matrix.starts[test.index * n_species + s]];
      const double *source = values + (test.local * n_species + s) * stride;
      for (const ElementResponse::Link &trial : links)
        for (int t = 0; t < n_species; ++t)
          row[places[trial.index] + t] +=
              test.weight * trial.weight * source[trial.local * n_species + t];
    }
  }
}

void BlockMatrix::add_transport(const int unknown)
{
  mark(unknown);
  for (int s = 0; s < n_species; ++s)
  {
    const int number = unknown * n_species + s;
    double *row = &matrix.values[matrix.starts[number]];
    if (is_fixed[number] != 0)
    {
      std::fill_n(row, matrix.row_length(number), 0.0);
      row[places[unknown] + s] = 1;
      continue;
    }
    const SparseMatrix &transport = systems[s]->matrix();
    const double *values = transport.row_values(unknown);
    transport.visit_columns(unknown, [&](const int k, const int column)
                            { row[places[column] + s] += values[k]; });
  }
}

/// The rows of a node have the same columns.
void BlockMatrix::scale_rows()
{
  const int n = node_size;
  std::vector<double> inverse(std::size_t(n) * n), rows;
  Inverter invert;
  inverses.resize(std::size_t(partition.n_owned) * n);
  for (int first = 0; first < partition.n_local(); first += n)
  {
    const int length = matrix.row_length(first);
    double *values = &matrix.values[matrix.starts[first]];
    for (int k = 0; k < n * length; k += n_species)
      for (int s = 0; s < n_species; ++s)
        values[k + s] *= units[s];
    matrix.visit_columns(first,
                         [&](const int k, const int column)
                         {
                           if (const int j = column - first; j >= 0 && j < n)
                             for (int i = 0; i < n; ++i)
                               inverse[i * n + j] = values[i * length + k];
                         });
    invert(inverse.data(), n);
    // Plain Galerkin has zeros on its diagonal.
    if (!std::all_of(inverse.begin(), inverse.end(),
                     [](const double x) { return std::isfinite(x); }))
      for (int i = 0; i < n * n; ++i)
        inverse[i] = i % (n + 1) == 0 ? 1 : 0;
    rows.assign(values, values + n * length);
    std::fill_n(values, n * length, 0.0);
    add_matrix_product(1, {inverse.data(), n}, {rows.data(), length}, {values, length}, n, n,
                       length);
    if (first < partition.n_owned)
      std::copy(inverse.begin(), inverse.end(), &inverses[std::size_t(first) * n]);
  }
}

void BlockMatrix::finish(const std::vector<double> &sizes)
{
  units = sizes;
  ++version;
  lender.reset();
  matrix.compress();
  is_fixed.resize(partition.n_local());
  for (int i = 0; i < partition.n_owned; ++i)
    is_fixed[i] = systems[i % n_species]->fixed()[i / n_species] ? 1 : 0;
  partition.update_ghosts(is_fixed.data());
  for (int unknown = 0; unknown < static_cast<int>(places.size()); ++unknown)
    add_transport(unknown);
  scale_rows();
  solver.prepare({is_fixed.begin(), is_fixed.begin() + partition.n_owned});
}

bool BlockMatrix::borrow_factors(const std::shared_ptr<BlockMatrix> &other)
{
  // The rows have 1 on the diagonal, and the units leave only round-off in those of one species.
  const auto is_near = [](const double a, const double b)
  { return std::abs(a - b) <= 4 * std::numeric_limits<double>::epsilon() * std::abs(a); };
  const bool is_same =
      other.get() != this && is_fixed == other->is_fixed &&
      matrix.columns == other->matrix.columns &&
      std::equal(matrix.values.begin(), matrix.values.end(), other->matrix.values.begin(),
                 other->matrix.values.end(), is_near);
  if (anywhere(!is_same, partition.comm))
    return false;
  lender = other;
  lender_version = other->version;
  return true;
}

void BlockMatrix::solve(Vector &values, const double tolerance)
{
  load.assign(values.size(), 0.0);
  for (int i = 0; i < partition.n_owned; ++i)
    values[i] = is_fixed[i] != 0 ? 0 : values[i];
  for (int first = 0; first < partition.n_owned; first += node_size)
    add_vector_product(1, {&inverses[std::size_t(first) * node_size], node_size}, &values[first],
                       &load[first], node_size, node_size);
  std::fill(values.begin(), values.end(), 0.0);
  const std::shared_ptr<BlockMatrix> other = lender.lock();
  (other && other->version == lender_version ? other->solver : solver)
      .solve(load, values, tolerance);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] *= units[i % n_species];
}
} // namespace bmz
