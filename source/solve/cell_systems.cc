#include <bmz/bubbles/dense.h>
#include <bmz/solve/cell_systems.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// The product of two short arrays, in partial sums that do not wait for each other.
double product(const double *a, const double *b, const int n)
{
  std::array<double, 4> sums{};
  int i = 0;
  for (; i + 4 <= n; i += 4)
    for (int k = 0; k < 4; ++k)
      sums[k] += a[i + k] * b[i + k];
  for (; i < n; ++i)
    sums[0] += a[i] * b[i];
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}
} // namespace

CellSystems::CellSystems(const Discretization &discretization, const bool steady)
    : discretization(discretization), with_mass(!steady),
      stride(CellMatrices::size(discretization.largest_space().size,
                                discretization.largest_space().element.n_vertices, with_mass))
{
}

CellMatrices CellSystems::matrices(const int class_number, const LocalSpace &space) const
{
  return {&storage[class_number * stride], std::size_t(space.size),
          std::size_t(space.element.n_vertices), with_mass};
}

void CellSystems::compute(Zoom &zoom, const double time, const double sigma)
{
  const std::vector<int> &cells = discretization.classes.representatives;
  storage.resize(cells.size() * stride);
  sides.clear();
  const auto build =
      [&](const std::size_t number, const CellSamples &samples, const Bubbles &bubbles)
  {
    const LocalSpace &space = discretization.space(cells[number]);
    const CellMap map(discretization.mesh, cells[number]);
    const CellMatrices cell = matrices(static_cast<int>(number), space);
    if (bubbles.level)
      bubble_matrices(space, map, samples, bubbles, cell);
    else
      polynomial_matrices(space, map, samples, discretization.method.name == Method::supg, cell);
    add_flux_faces(static_cast<int>(number), map, bubbles.level.get(), time);
    if (with_mass)
      for (int i = 0; i < space.size * space.size; ++i)
        cell.form[i] += sigma * cell.mass[i];
    condense(cell.form, space.size, space.n_inner);
  };
  visit_bubbles(discretization, zoom, cells, time, build);
}

void CellSystems::add_flux_faces(const int class_number, const CellMap &map, const Level *level,
                                 const double time)
{
  const int cell = discretization.classes.representatives[class_number];
  const int *neighbors = discretization.mesh.neighbors_of(cell);
  if (std::count(neighbors, neighbors + map.cell.n_sides(), LocalMesh::no_neighbor) == 0)
    return;
  const LocalSpace &space = discretization.space(cell);
  for (auto face = discretization.faces.begin() + std::ptrdiff_t(discretization.first_face(cell));
       face != discretization.faces.end() && face->cell == cell; ++face)
    if (!discretization.is_dirichlet(*face))
    {
      SamplePoints points(discretization.mesh);
      points.add_side(cell, face->side);
      sides.try_emplace({class_number, face->side}, space, map, face->side, level)
          .first->second.add_to_form(
              points.evaluate(discretization.problem.velocity, time).data(),
              points.evaluate(discretization.condition(*face).alpha, time).data(),
              matrices(class_number, space).form);
    }
}

/// Goes row by row, so that the pattern and the values come from one pass without any search.
void CellSystems::assemble(SparseMatrix &matrix) const
{
  const LocalMesh &mesh = discretization.mesh;
  const Unknowns &unknowns = discretization.unknowns;
  const int n = unknowns.n_local();

  // The cells around each unknown.
  LargeVector<int> first(n + 2, 0);
  std::size_t most_entries = 0;
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
  {
    const int n_outer = discretization.space(cell).n_outer;
    most_entries += std::size_t(n_outer) * n_outer;
    for (int i = 0; i < n_outer; ++i)
      ++first[unknowns.of(cell)[i] + 2];
  }
  std::partial_sum(first.begin(), first.end(), first.begin());
  LargeVector<int> around(first.back());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int i = 0, end = discretization.space(cell).n_outer; i < end; ++i)
      around[first[unknowns.of(cell)[i] + 1]++] = cell;

  matrix.starts.resize(n + 1);
  matrix.columns.resize(most_entries);
  matrix.values.resize(most_entries);
  LargeVector<int> positions(n, -1);
  const CellVector zeros{};
  int end = 0;
  for (int row = 0; row < n; ++row)
  {
    const int start = matrix.starts[row] = end;
    for (int k = first[row]; k < first[row + 1]; ++k)
    {
      const int cell = around[k];
      const LocalSpace &space = discretization.space(cell);
      const int *indices = unknowns.of(cell);
      const auto i = std::find(indices, indices + space.n_outer, row) - indices;
      const double *source =
          cell < mesh.n_owned ? matrices(cell).form + i * space.size : zeros.data();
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

const double *CellSystems::sample_source(const int first_cell, const int last_cell,
                                         const double time)
{
  const Field &source = discretization.problem.source;
  if (!with_mass || source.varies_in_time)
    sources.clear();
  std::vector<double> &values = sources[source.constant ? 0 : first_cell];
  if (values.empty() && source.constant)
    values.assign(std::size_t(last_cell - first_cell) << discretization.mesh.dim, *source.constant);
  else if (values.empty())
  {
    SamplePoints points(discretization.mesh);
    for (int cell = first_cell; cell < last_cell; ++cell)
      points.add_cell(cell);
    values = points.evaluate(source, time);
  }
  return values.data();
}

double CellSystems::assemble_load(const double time, const Vector &history, Vector &load)
{
  constexpr int chunk = 1024;
  const int n_owned = discretization.mesh.n_owned;
  const bool with_source = !is_zero(discretization.problem.source);
  load.assign(discretization.vector_size(), 0.0);
  double total = 0;
  const double *source = nullptr;
  CellVector past{};
  CellVector local{};
  for (int cell = 0; cell < n_owned; ++cell)
  {
    const LocalSpace &space = discretization.space(cell);
    const CellMatrices m = matrices(cell);
    const std::ptrdiff_t n = space.size;
    const int nv = space.element.n_vertices;
    std::fill_n(local.begin(), n, 0.0);
    if (with_source)
    {
      if (cell % chunk == 0)
        source = sample_source(cell, std::min(cell + chunk, n_owned), time);
      for (std::ptrdiff_t i = 0; i < n; ++i)
        local[i] = product(m.load + i * nv, source, nv);
      total = std::accumulate(local.begin(), local.begin() + nv, total);
      source += nv;
    }
    if (with_mass)
    {
      discretization.gather(cell, history, past.data());
      for (int i = 0; i < n; ++i)
        local[i] += product(m.mass + i * n, past.data(), space.size);
    }
    const double *inner = local.data() + space.n_outer;
    const int *indices = discretization.unknowns.of(cell);
    for (int i = 0; i < space.n_outer; ++i)
      load[indices[i]] += local[i] - product(m.form + i * n + space.n_outer, inner, space.n_inner);
    std::copy_n(inner, space.n_inner, load.data() + discretization.inner_start(cell));
  }
  add_boundary_load(time, load);
  return total;
}

void CellSystems::add_boundary_load(const double time, Vector &load) const
{
  for (const LabeledFace &face : discretization.faces)
    if (face.cell < discretization.mesh.n_owned && !discretization.is_dirichlet(face) &&
        !is_zero(discretization.condition(face).value))
    {
      SamplePoints points(discretization.mesh);
      points.add_side(face.cell, face.side);
      const std::vector<double> g = points.evaluate(discretization.condition(face).value, time);
      const SideIntegrals &integrals = side(face);
      for (int i = 0; i < integrals.n_functions(); ++i)
        load[discretization.unknowns.of(face.cell)[integrals.function(i)]] +=
            integrals.moment(i, g.data());
    }
}

void CellSystems::recover(const Vector &load, Vector &u) const
{
  CellVector known{};
  for (int cell = 0; cell < discretization.mesh.n_owned; ++cell)
  {
    const LocalSpace &space = discretization.space(cell);
    const std::size_t inner = discretization.inner_start(cell);
    std::copy_n(load.data() + inner, space.n_inner, u.data() + inner);
    discretization.gather(cell, u, known.data());
    const double *rows = matrices(cell).form + std::ptrdiff_t(space.n_outer) * space.size;
    for (std::ptrdiff_t i = 0; i < space.n_inner; ++i)
      u[inner + i] = product(rows + i * space.size, known.data(), space.size);
  }
}

std::array<double, 2> CellSystems::integrate(const Vector &u) const
{
  std::array<double, 2> sums{};
  CellVector local{};
  for (int cell = 0; cell < discretization.mesh.n_owned; ++cell)
  {
    const int n = discretization.space(cell).size;
    discretization.gather(cell, u, local.data());
    sums[0] += product(matrices(cell).integrals, local.data(), n);
    sums[1] += product(matrices(cell).integrals + n, local.data(), n);
  }
  return sums;
}
} // namespace bmz
