// What each step does with the tables of CellSystems.

#include <bmz/base/dense.h>
#include <bmz/base/wide_vectors.h>
#include <bmz/system/cell_systems.h>
#include <bmz/system/face_data.h>
#include <bmz/system/rough_cells.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
const double *CellSystems::sample_source(const CellRange &cells, const double time)
{
  const Field &source = discrete.problem.source;
  if (!with_mass || source.varies_in_time)
    sources.clear();
  std::vector<double> &values = sources[source.constant ? 0 : cells.first];
  if (values.empty() && source.constant)
    values.assign(std::size_t(cells.last - cells.first) << discrete.mesh.dim, *source.constant);
  else if (values.empty())
    values = discrete.method.data == Data::projected
                 ? project_source(discrete.mesh, source, cells, time)
                 : SamplePoints::in_cells(discrete.mesh, cells).evaluate(source, time);
  return values.data();
}

/// The cells must come in their order.
void CellSystems::use_up(const int cell, const double time)
{
  add_weights(cell, *weights);
  if (source_load.empty())
    return;
  if (cell % cells_per_chunk == 0)
    next_samples =
        sample_source({cell, std::min(cell + cells_per_chunk, discrete.mesh.n_owned)}, time);
  const LocalSpace &space = discrete.space(cell);
  std::array<double, std::tuple_size_v<CellVector> + 1> local{};
  add_product(from_source[0], space.size + 1, next_samples, space.element.n_vertices, local.data());
  next_samples += space.element.n_vertices;
  source_total += local[space.size];
  discrete.add_to(cell, local.data(), source_load);
}

BMZ_WIDE_VECTORS double CellSystems::assemble_load(const double time, const Vector &history,
                                                   const Vector &old_history, Vector &load)
{
  load.resize(discrete.vector_size());
  std::fill(std::copy(source_load.begin(), source_load.end(), load.begin()), load.end(), 0.0);
  group_sources.assign(discrete.regions.n_groups(), 0.0);
  group_sources[0] = source_total;
  fan_rows.clear_loads();

  CellVector past{};
  std::array<double, past.size() + 1> local{};
  for (const CellRange &cells : cell_chunks(single_use ? 0 : discrete.mesh.n_owned))
  {
    const double *source = is_zero(discrete.problem.source) ? nullptr : sample_source(cells, time);
    for (int cell = cells.first; cell < cells.last; ++cell)
    {
      const LocalSpace &space = discrete.space(cell);
      const int number = discrete.classes.of_cells[cell];
      const int n = space.size;
      std::fill_n(local.begin(), n + 1, 0.0);
      if (source != nullptr)
      {
        add_product(from_source[number], n + 1, source, space.element.n_vertices, local.data());
        source += space.element.n_vertices;
        group_sources[discrete.regions.group(cell)] += local[n];
      }
      for (const auto &[part, table] :
           {std::pair(&history, &from_history), std::pair(&old_history, &from_old_history)})
        if (!part->empty())
        {
          discrete.gather(cell, *part, past.data());
          add_product((*table)[number], n, past.data(), n, local.data());
        }
      discrete.add_to(cell, local.data(), load);
      fan_rows.add_loads(cell, local.data());
    }
  }
  add_boundary_load(time, load);
  add_point_loads(load);
  return std::accumulate(group_sources.begin(), group_sources.end(), 0.0);
}

void CellSystems::add_point_loads(Vector &load)
{
  for (const PointTerms::Spread &spread : points.spreads())
  {
    const LocalSpace &space = discrete.space(spread.cell);
    const double amount = points.rates(spread.source).load * points.weight(spread);
    for (int i = 0; i < space.n_skeleton; ++i)
    {
      load[discrete.unknowns.of(spread.cell)[i]] += amount * spread.response[i];
      fan_rows.add_load(spread.cell, i, amount * spread.response[i]);
    }
    for (int i = 0; i < space.n_interior; ++i)
      load[discrete.interior_start(spread.cell) + i] +=
          amount * spread.response[space.n_skeleton + i];
    group_sources[discrete.regions.group(spread.cell)] +=
        amount * std::accumulate(spread.fractions.begin(), spread.fractions.end(), 0.0);
  }
}

void CellSystems::add_boundary_load(const double time, Vector &load)
{
  for (const LabeledFace &face : discrete.faces)
    if (face.cell < discrete.mesh.n_owned && !discrete.is_dirichlet(face) &&
        !(is_zero(discrete.condition(face).value) && face.pieces.empty()))
    {
      const AtSidePoints<> g = face_data(discrete, face, &Condition::value, time);
      const SideIntegrals &integrals = side(face);
      for (int i = 0; i < integrals.n_functions(); ++i)
      {
        const double moment = integrals.moment(i, g.data());
        load[discrete.unknowns.of(face.cell)[integrals.function(i)]] += moment;
        fan_rows.add_load(face.cell, integrals.function(i), moment);
      }
    }
}

BMZ_WIDE_VECTORS void CellSystems::recover(const Vector &load, Vector &u) const
{
  if (recovery.stride == 0)
    return;
  const auto n_skeleton = static_cast<std::ptrdiff_t>(discrete.interior_start(0));
  std::copy(load.begin() + n_skeleton, load.end(), u.begin() + n_skeleton);
  CellVector known{};
  for (int cell = 0; cell < discrete.mesh.n_owned; ++cell)
  {
    const LocalSpace &space = discrete.space(cell);
    discrete.gather(cell, u, known.data());
    add_product(recovery[discrete.classes.of_cells[cell]], space.n_interior, known.data(),
                space.n_skeleton, &u[discrete.interior_start(cell)]);
  }
}

void CellSystems::add_weights(const int cell, std::array<Vector, 2> &sums) const
{
  const int n = discrete.space(cell).size;
  const double *both = integrals[place_of(discrete.classes.of_cells[cell])];
  for (std::size_t k = 0; k < sums.size(); ++k)
  {
    CellVector local; // NOLINT(*-member-init)
    for (int i = 0; i < n; ++i)
      local[i] = both[2 * i + k];
    if (std::all_of(local.begin(), local.begin() + n, [](const double x) { return x == 0; }))
      continue;
    sums[k].resize(discrete.vector_size(), 0.0);
    discrete.add_to(cell, local.data(), sums[k]);
  }
}

std::array<double, 2> CellSystems::integrate(const Vector &u) const
{
  std::array<double, 2> sums{};
  if (with_mass && !weights)
  {
    weights.emplace();
    for (int cell = 0; cell < discrete.mesh.n_owned; ++cell)
      add_weights(cell, *weights);
  }
  if (weights)
  {
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] = std::transform_reduce((*weights)[k].begin(), (*weights)[k].end(), u.begin(), 0.0);
    return sums;
  }
  CellVector local{};
  for (int cell = 0; cell < discrete.mesh.n_owned; ++cell)
  {
    const int n = discrete.space(cell).size;
    discrete.gather(cell, u, local.data());
    add_product(integrals[discrete.classes.of_cells[cell]], 2, local.data(), n, sums.data());
  }
  return sums;
}

std::array<std::vector<double>, 2> CellSystems::integrate_by_group(const Vector &u) const
{
  if (discrete.regions.n_groups() == 1)
  {
    const auto [held, reacted] = integrate(u);
    return {{{held}, {reacted}}};
  }
  std::array<std::vector<double>, 2> sums;
  sums.fill(std::vector(discrete.regions.n_groups(), 0.0));
  CellVector local{};
  for (int cell = 0; cell < discrete.mesh.n_owned; ++cell)
  {
    std::array<double, 2> both{};
    discrete.gather(cell, u, local.data());
    add_product(integrals[discrete.classes.of_cells[cell]], 2, local.data(),
                discrete.space(cell).size, both.data());
    for (const int k : {0, 1})
      sums[k][discrete.regions.group(cell)] += both[k];
  }
  return sums;
}
} // namespace bmz
