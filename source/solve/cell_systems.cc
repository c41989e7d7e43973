#include <bmz/bubbles/dense.h>
#include <bmz/error.h>
#include <bmz/solve/cell_systems.h>
#include <bmz/space/carry_over.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// y += A x, for a matrix that is stored by columns.
template <int rows>
void add_product(const double *matrix, const double *x, const int columns, double *y)
{
  std::array<double, rows> sums{};
  for (int j = 0; j < columns; ++j)
    for (int i = 0; i < rows; ++i)
      sums[i] += matrix[j * rows + i] * x[j];
  for (int i = 0; i < rows; ++i)
    y[i] += sums[i];
}

/// The commonest sizes get code that keeps the sums in registers.
inline void add_product(const double *matrix, const int rows, const double *x, const int columns,
                        double *y)
{
  switch (rows)
  {
  case 2:
    return add_product<2>(matrix, x, columns, y);
  case 4:
    return add_product<4>(matrix, x, columns, y);
  case 12:
    return add_product<12>(matrix, x, columns, y);
  default:
    for (int j = 0; j < columns; ++j)
      for (int i = 0; i < rows; ++i)
        y[i] += matrix[j * rows + i] * x[j];
  }
}

void refuse_void(const CellMap &map, const CellSamples &samples)
{
  for (int q = 0; q < map.cell.n_vertices(); ++q)
    if (samples.diffusion[q] != 0 || samples.reaction[q] != 0 || samples.velocity[q] != Point{})
      return;
  const Point p = map.position(map.cell.center());
  throw InputError(
      fmt::format("Equation: Diffusion, Velocity and Reaction are all zero around ({:.7g}), "
                  "so the steady problem says nothing of u there.",
                  fmt::join(p.begin(), p.begin() + map.cell.dim, ", ")));
}

/// Condenses each of the @p n_columns loads in @p matrix with the factors from condense(), and
/// stores it as a column of length @p stride.
void condense_loads(const LocalSpace &space, const double *factors, const double *matrix,
                    const int n_columns, const int stride, double *columns)
{
  const int n = space.size;
  for (int j = 0; j < n_columns; ++j)
    for (int i = 0; i < n; ++i)
    {
      const double inner =
          sum_of(space.n_outer, n,
                 [&](const int k) { return factors[i * n + k] * matrix[k * n_columns + j]; });
      columns[j * stride + i] = i < space.n_outer ? matrix[i * n_columns + j] - inner : inner;
    }
}
} // namespace

CellSystems::CellSystems(const Discretization &discretization, const bool steady)
    : discretization(discretization), with_mass(!steady)
{
  const LocalSpace &space = discretization.largest_space();
  const std::size_t n = space.size;
  condensed.stride = std::size_t(space.n_outer) * space.n_outer;
  recovery.stride = std::size_t(space.n_inner) * space.n_outer;
  from_source.stride =
      is_zero(discretization.problem.source) ? 0 : (n + 1) * space.element.n_vertices;
  from_history.stride = steady ? 0 : n * n;
  integrals.stride = 2 * n;
  const std::size_t n_bubbles = n - space.element.n_vertices;
  grams.stride =
      !steady && coefficients_vary_in_time(discretization.problem) ? n_bubbles * n_bubbles : 0;
}

void CellSystems::compute(Zoom &zoom, const TimeStep &step)
{
  const double time = step.stage_time;
  const bool has_past = !grams.numbers.empty();
  const std::vector<int> &cells = discretization.classes.representatives;
  for (Table *table : {&condensed, &recovery, &from_source, &from_history, &integrals, &grams})
    table->numbers.resize(cells.size() * table->stride);
  const LocalSpace &largest = discretization.largest_space();
  std::vector<double> storage(
      CellMatrices::size(largest.size, largest.element.n_vertices, with_mass));
  sides.clear();
  const auto build =
      [&](const std::size_t number, const CellSamples &samples, const Bubbles &bubbles)
  {
    const LocalSpace &space = discretization.space(cells[number]);
    const CellMap map(discretization.mesh, cells[number]);
    const CellMatrices cell(storage.data(), space.size, space.element.n_vertices, with_mass);
    if (!with_mass)
      refuse_void(map, samples);
    if (bubbles.level)
      bubble_matrices(space, map, samples, bubbles, cell);
    else
      polynomial_matrices(space, map, samples, discretization.method.name == Method::supg, cell);
    add_flux_faces(static_cast<int>(number), map, bubbles.level.get(), time, cell.form);
    if (with_mass)
      for (int i = 0; i < space.size * space.size; ++i)
        cell.form[i] += step.sigma * cell.mass[i];
    if (grams.stride > 0)
      carry_over(space, has_past, 1 / (step.sigma * step.length), grams[number], cell.mass);
    condense(cell.form, space.size, space.n_inner);
    store(number, space, cell);
  };
  visit_bubbles(discretization, zoom, cells, time, build);
}

void CellSystems::store(const std::size_t class_number, const LocalSpace &space,
                        const CellMatrices &cell)
{
  const int n = space.size;
  const int nv = space.element.n_vertices;
  for (int j = 0; j < space.n_outer; ++j)
  {
    for (int i = 0; i < space.n_outer; ++i)
      condensed[class_number][i * space.n_outer + j] = cell.form[i * n + j];
    for (int i = 0; i < space.n_inner; ++i)
      recovery[class_number][j * space.n_inner + i] = cell.form[(space.n_outer + i) * n + j];
  }
  for (int i = 0; i < 2 * n; ++i)
    integrals[class_number][i] = cell.integrals[i % 2 * n + i / 2];
  if (with_mass)
    condense_loads(space, cell.form, cell.mass, n, n, from_history[class_number]);
  if (from_source.stride == 0)
    return;
  condense_loads(space, cell.form, cell.load, nv, n + 1, from_source[class_number]);
  for (int q = 0; q < nv; ++q)
    from_source[class_number][q * (n + 1) + n] =
        sum_of(0, nv, [&](const int i) { return cell.load[i * nv + q]; });
}

void CellSystems::add_flux_faces(const int class_number, const CellMap &map, const Level *level,
                                 const double time, double *form)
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
              points.evaluate(discretization.condition(*face).alpha, time).data(), form);
    }
}

/// Goes row by row, so that the pattern and the values come from one pass without any search.
void CellSystems::assemble(SparseMatrix &matrix)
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
  condensed.numbers = Vector();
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
  load.resize(discretization.vector_size());
  std::fill(load.begin(), load.end(), 0.0);
  double total = 0;
  const double *source = nullptr;
  CellVector past{};
  std::array<double, past.size() + 1> local{};
  for (int cell = 0; cell < n_owned; ++cell)
  {
    const LocalSpace &space = discretization.space(cell);
    const int number = discretization.classes.of_cells[cell];
    const int n = space.size;
    std::fill_n(local.begin(), n + 1, 0.0);
    if (from_source.stride > 0)
    {
      if (cell % chunk == 0)
        source = sample_source(cell, std::min(cell + chunk, n_owned), time);
      add_product(from_source[number], n + 1, source, space.element.n_vertices, local.data());
      source += space.element.n_vertices;
      total += local[n];
    }
    if (with_mass)
    {
      discretization.gather(cell, history, past.data());
      add_product(from_history[number], n, past.data(), n, local.data());
    }
    const int *indices = discretization.unknowns.of(cell);
    for (int i = 0; i < space.n_outer; ++i)
      load[indices[i]] += local[i];
    for (int i = 0; i < space.n_inner; ++i)
      load[discretization.inner_start(cell) + i] = local[space.n_outer + i];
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
  if (recovery.stride == 0)
    return;
  const auto n_outer = static_cast<std::ptrdiff_t>(discretization.inner_start(0));
  std::copy(load.begin() + n_outer, load.end(), u.begin() + n_outer);
  CellVector known{};
  for (int cell = 0; cell < discretization.mesh.n_owned; ++cell)
  {
    const LocalSpace &space = discretization.space(cell);
    discretization.gather(cell, u, known.data());
    add_product(recovery[discretization.classes.of_cells[cell]], space.n_inner, known.data(),
                space.n_outer, &u[discretization.inner_start(cell)]);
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
    add_product(integrals[discretization.classes.of_cells[cell]], 2, local.data(), n, sums.data());
  }
  return sums;
}
} // namespace bmz
