// How the tables of CellSystems are made.

#include <bmz/base/dense.h>
#include <bmz/base/sum_of.h>
#include <bmz/base/wide_vectors.h>
#include <bmz/equation/carry_over.h>
#include <bmz/equation/zoom_cell.h>
#include <bmz/error.h>
#include <bmz/system/cell_systems.h>
#include <bmz/system/face_samples.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace bmz
{
namespace
{
void refuse_void(const CellMap &map, CellSamples samples)
{
  for (int q = 0; q < map.cell.n_vertices(); ++q)
    if (samples[q].diffusion != 0 || !samples[q].anisotropy.is_zero() || samples[q].reaction != 0 ||
        samples[q].velocity != Point{})
      return;
  const Point p = map.position(map.cell.center());
  throw InputError(fmt::format("Equation: Diffusion, Velocity and Reaction are all zero around {}, "
                               "so the steady problem says nothing of u there.",
                               describe(p, map.cell.dim)));
}

/// The largest space that an own cell has, which sets the tables' strides. A hexahedron's would
/// take ten times the memory that tetrahedra need.
const LocalSpace &largest_own_space(const DiscreteProblem &d)
{
  const LocalSpace *largest = nullptr;
  for (const int cell : d.classes.representatives)
    if (largest == nullptr || d.space(cell).size > largest->size)
      largest = &d.space(cell);
  return largest != nullptr ? *largest : d.largest_space();
}

/// Calls @p work(size, n_inner). For the commonest spaces the compiler knows those numbers.
template <typename Work>
void with_sizes(const LocalSpace &space, const Work &work)
{
  if (space.size == 12 && space.n_interior == 4)
    work(12, 4);
  else if (space.size == 9 && space.n_interior == 3)
    work(9, 3);
  else if (space.size == 34 && space.n_interior == 8)
    work(34, 8);
  else
    work(space.size, space.n_interior);
}

[[gnu::flatten]] BMZ_WIDE_VECTORS void condense_form(const LocalSpace &space, double *form)
{
  with_sizes(space, [form](const int n, const int n_interior) { condense(form, n, n_interior); });
}

/// Condenses each of the @p n_columns loads in @p matrix with the factors from condense(), and
/// stores it as a column of length @p stride.
[[gnu::flatten]] BMZ_WIDE_VECTORS void condense_loads(const LocalSpace &space,
                                                      const double *factors, const double *matrix,
                                                      const int n_columns, const int stride,
                                                      double *columns)
{
  const auto work = [=](const int n, const int n_interior)
  {
    const int n_skeleton = n - n_interior;
    // What a load on each interior function adds to the column.
    std::array<CellVector, most_vertices> fractions; // NOLINT(*-member-init)
    for (int k = 0; k < n_interior; ++k)
      for (int i = 0; i < n; ++i)
        fractions[k][i] = (i < n_skeleton ? -1 : 1) * factors[i * n + n_skeleton + k];
    for (int j = 0; j < n_columns; ++j)
    {
      CellVector column; // NOLINT(*-member-init)
      for (int i = 0; i < n; ++i)
        column[i] = 0;
      for (int k = 0; k < n_interior; ++k)
        for (int i = 0; i < n; ++i)
          column[i] += fractions[k][i] * matrix[(n_skeleton + k) * n_columns + j];
      for (int i = 0; i < n; ++i)
        columns[j * stride + i] = column[i] + (i < n_skeleton ? matrix[i * n_columns + j] : 0);
    }
  };
  with_sizes(space, work);
}
} // namespace

CellSystems::CellSystems(const DiscreteProblem &discrete, const bool steady, const bool is_kept)
    : points(discrete, steady), fan_rows(discrete), discrete(discrete),
      with_mass(!steady || discrete.problem.is_coupled),
      single_use(!with_mass && !is_kept && !discrete.method.has_bounds() &&
                 discrete.regions.n_groups() == 1 && fan_rows.cells().empty() &&
                 int(discrete.classes.representatives.size()) == discrete.mesh.n_owned)
{
  const LocalSpace &space = largest_own_space(discrete);
  const std::size_t n = space.size;
  condensed.stride = std::size_t(space.n_skeleton) * space.n_skeleton;
  recovery.stride = std::size_t(space.n_interior) * space.n_skeleton;
  const Problem &problem = discrete.problem;
  const bool has_sources = is_kept || problem.is_coupled || !is_zero(problem.source) ||
                           (discrete.method.has_bounds() &&
                            (!is_zero(problem.coefficients.reaction) || !problem.points.empty()));
  from_source.stride = has_sources ? (n + 1) * space.element.n_vertices : 0;
  integrals.stride = 2 * n;
  work.resize(CellMatrices::size(space.size, space.element.n_vertices, with_mass));
  const std::size_t n_bubbles = n - space.element.n_vertices;
  grams.stride =
      !steady && discrete.problem.coefficients.vary_in_time() ? n_bubbles * n_bubbles : 0;
  from_old_history.stride = carries_over() ? n * n : 0;
}

CellMatrices CellSystems::matrices_in(double *storage, const std::size_t class_number) const
{
  const LocalSpace &space = discrete.space(discrete.classes.representatives[class_number]);
  return CellMatrices(storage, space.size, space.element.n_vertices, with_mass);
}

void CellSystems::compute(Zoom &zoom, const Request &request, SparseMatrix &matrix)
{
  const std::vector<int> &cells = discrete.classes.representatives;
  if (int(cells.size()) == discrete.mesh.n_owned && !discrete.unknowns.any_hang &&
      fan_rows.cells().empty())
    running_sum.emplace(discrete, matrix);
  else
    condensed.numbers.resize(cells.size() * condensed.stride);
  const std::size_t n = largest_own_space(discrete).size;
  from_history.stride =
      with_mass && (request.with_own_history || !carries_over() || discrete.problem.is_coupled)
          ? n * n
          : 0;
  for (ClassTable *table : {&recovery, &from_history, &from_old_history, &uncondensed, &grams})
    table->numbers.resize(cells.size() * table->stride);
  for (ClassTable *table : {&from_source, &integrals})
    table->numbers.resize((single_use ? 1 : cells.size()) * table->stride);
  weights = single_use ? std::optional(std::array<Vector, 2>()) : std::nullopt;
  if (single_use)
  {
    source_load.assign(from_source.stride > 0 ? discrete.vector_size() : 0, 0.0);
    source_total = 0;
  }
  points.tabulate(request.time);
  Phase phase = phase_of(discrete.problem.coefficients.all(), request.time);
  if (uncondensed.stride > 0 && last_phase == phase)
    compute_from_kept(request);
  else
    compute_anew(zoom, request);
  last_phase = std::move(phase);
  if (running_sum)
    return running_sum.reset();

  for (const int cell : fan_rows.cells())
    fan_rows.set_matrix(cell, condensed[discrete.classes.of_cells[cell]]);
  assemble(discrete, condensed, matrix);
  condensed.numbers = Vector();
}

void CellSystems::compute_anew(Zoom &zoom, const Request &request)
{
  const std::vector<int> &cells = discrete.classes.representatives;
  sides.clear();
  diffusive.resize(cells.size());
  const auto build = [&](const std::size_t number, CellSamples samples, const Bubbles &bubbles)
  {
    const LocalSpace &space = discrete.space(cells[number]);
    const CellMap map = discrete.mesh.map(cells[number]);
    const CellMatrices cell = matrices_in(work.data(), number);
    if (!with_mass)
      refuse_void(map, samples);
    FormCell form{space, map, samples, bubbles, discrete.problem.conservative};
    for (int side = 0; side < map.cell.n_sides(); ++side)
      form.inner_sides[side] =
          discrete.mesh.neighbors_of(cells[number])[side] != LocalMesh::no_neighbor ||
          discrete.mesh.hangs(cells[number], side);
    integrate_form(form, cell);
    std::copy_n(work.begin(), uncondensed.stride, uncondensed[number]);
    finish(number, samples, bubbles.level.get(), request, cell);
    if (single_use)
      use_up(cells[number], request.time);
  };
  visit_bubbles(discrete, zoom, cells, request.time, build);
  ++zooms;
}

/// The sides' integrals are there from the last zoom, so no bubbles are needed.
void CellSystems::compute_from_kept(const Request &request)
{
  const std::vector<int> &cells = discrete.classes.representatives;
  for (const auto [first, last] : cell_chunks(static_cast<int>(cells.size())))
  {
    const CoefficientSamples samples(discrete.mesh, discrete.problem,
                                     {cells.begin() + first, cells.begin() + last}, request.time);
    for (int number = first; number < last; ++number)
    {
      std::copy_n(uncondensed[number], uncondensed.stride, work.begin());
      finish(number, samples[number - first], nullptr, request, matrices_in(work.data(), number));
    }
  }
}

/// Adds the terms of the boundary and the wells, and σ M, and condenses.
void CellSystems::finish(const std::size_t class_number, CellSamples samples, const Level *level,
                         const Request &request, const CellMatrices &cell)
{
  const int representative = discrete.classes.representatives[class_number];
  const LocalSpace &space = discrete.space(representative);
  const CellMap map = discrete.mesh.map(representative);
  diffusive[class_number] = diffusion_leads(map, samples, request.sigma);
  add_faces(static_cast<int>(class_number), map, level, request.time, cell.form);
  const std::vector<PointTerms::Spread *> spreads = points.add_to_form(representative, cell);
  if (with_mass)
    for (int i = 0; i < space.size * space.size; ++i)
      cell.form[i] += request.sigma * cell.mass[i];
  condense_form(space, cell.form);
  store(class_number, space, cell);
  for (PointTerms::Spread *spread : spreads)
    condense_loads(space, cell.form, spread->tests.data(), 1, space.size, spread->response.data());
  if (!carries_over())
    return;

  double *gram = grams[class_number];
  if (!request.lasting)
  {
    spare_gram.assign(gram, gram + grams.stride);
    gram = spare_gram.data();
  }
  carry_over(space, last_phase.has_value(), request.fraction, gram, cell.mass);
  condense_loads(space, cell.form, cell.mass, space.size, space.size,
                 from_old_history[class_number]);
}

void CellSystems::store(const std::size_t class_number, const LocalSpace &space,
                        const CellMatrices &cell)
{
  const int n = space.size;
  const int nv = space.element.n_vertices;
  if (running_sum)
    running_sum->add(discrete.classes.representatives[class_number], cell.form, n);
  for (int j = 0; j < space.n_skeleton; ++j)
  {
    if (!running_sum)
      std::copy_n(cell.form + j * n, space.n_skeleton,
                  condensed[class_number] + j * space.n_skeleton);
    for (int i = 0; i < space.n_interior; ++i)
      recovery[class_number][j * space.n_interior + i] = cell.form[(space.n_skeleton + i) * n + j];
  }
  for (int i = 0; i < n; ++i)
    for (int k = 0; k < 2; ++k)
      integrals[place_of(class_number)][2 * i + k] = cell.integrals[k * n + i];
  if (from_history.stride > 0)
    condense_loads(space, cell.form, cell.mass, n, n, from_history[class_number]);
  if (from_source.stride == 0)
    return;
  double *columns = from_source[place_of(class_number)];
  condense_loads(space, cell.form, cell.load, nv, n + 1, columns);
  for (int q = 0; q < nv; ++q)
    columns[q * (n + 1) + n] = sum_of(0, nv, [&](const int i) { return cell.load[i * nv + q]; });
}

void CellSystems::add_faces(const int class_number, const CellMap &map, const Level *level,
                            const double time, double *form)
{
  const int cell = discrete.classes.representatives[class_number];
  const int *neighbors = discrete.mesh.neighbors_of(cell);
  if (std::count(neighbors, neighbors + map.cell.n_sides(), LocalMesh::no_neighbor) == 0)
    return;
  const LocalSpace &space = discrete.space(cell);
  for (auto face = discrete.faces.begin() + std::ptrdiff_t(discrete.first_face(cell));
       face != discrete.faces.end() && face->cell == cell; ++face)
  {
    BoundarySide side = FaceSamples(discrete, *face, time).at_points;
    // A passing front excites the slopes. `Data = interpolated` keeps the paper's plain sides.
    side.damps_slopes = with_mass && discrete.method.data == Data::projected;
    add_boundary_terms(
        sides.try_emplace({class_number, face->side}, space, map, face->side, level).first->second,
        side, form);
  }
}

int CellSystems::n_diffusive_cells() const
{
  const std::vector<int> &classes = discrete.classes.of_cells;
  return static_cast<int>(std::count_if(classes.begin(), classes.end(),
                                        [this](const int number) { return diffusive[number]; }));
}
} // namespace bmz
