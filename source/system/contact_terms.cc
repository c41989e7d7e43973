#include <bmz/base/sum_of.h>
#include <bmz/cell/just_inside.h>
#include <bmz/cell/quadrature.h>
#include <bmz/sampling/diffusion_samples.h>
#include <bmz/sampling/labeled_contacts.h>
#include <bmz/system/assembly.h>
#include <bmz/system/contact_terms.h>

#include <algorithm>
#include <cmath>

// The unknown is w = u/K. With q = a·n out of the first bank, the total flux through a contact is
//
//     F = max(q, 0) K₁ w₁ + min(q, 0) K₂ w₂ + (w₁ − w₂)/r,
//
// and its term is <F, v₁ − v₂>. That vanishes if the banks are tied. The advective form also takes
// away, on each bank, what its cell lets out by itself:
//
//     −<K a·n, w v − w_B v_L − ½ w_B v_B>.
//
// Where the banks are tied and K is the same, these two cancel. A bubble counts by what its halves
// agree in, which no coefficient enters.

namespace bmz
{
namespace
{
/// The mean square of what a bubble has beyond that. This is a parabola's.
constexpr double bubble_variance = 0.2;
/// Banks that are not tied get at least this fraction of their cells' own resistance.
constexpr double least_resistance = 1e-7;

/// The points of the first bank's rule, a hair inside one @p bank's cell.
SamplePoints points_on(const LocalMesh &mesh, const SpaceContact &contact, const int bank)
{
  const CellMap first = mesh.map(contact.banks[0].cell), own = mesh.map(contact.banks[bank].cell);
  const std::vector<Point> &rule = cell_rule(first.cell.shape).side_points[contact.banks[0].side];
  const std::vector<double> &values = cell_rule(first.cell.shape).side_values;
  std::vector<Point> references(rule.size());
  for (std::size_t q = 0; q < rule.size(); ++q)
  {
    for (std::size_t k = 0; k < rule.size(); ++k)
      references[q] = sum(references[q], scaled(own.cell.vertices[contact.functions[bank][k]],
                                                values[q * rule.size() + k]));
    references[q] = just_inside(references[q], own.cell.center());
  }
  SamplePoints points(mesh);
  points.add(contact.banks[bank].cell, references);
  return points;
}

/// What crosses a face where the two cells disagree on a·n. The rest is a fault of the velocity.
double common_flow(const double first, const double second)
{
  return first * second <= 0 ? 0 : std::abs(first) < std::abs(second) ? first : second;
}

/// The conductance of the cell that conducts less, for a unit of area. The flow counts too.
double cell_conductance(const DiscreteProblem &d, const SpaceContact &contact, const double time)
{
  double least = HUGE_VAL;
  for (const SpaceFace &bank : contact.banks)
  {
    const auto points = SamplePoints::in_cells(d.mesh, {bank.cell, bank.cell + 1});
    least = std::min(
        least,
        sample_diffusion(points, d.problem.coefficients, time)[0].diffusion_along(bank.normal) /
            height_over(d.mesh.map(bank.cell), bank.side));
  }
  return least;
}
} // namespace

AtSidePoints<> projected_trace(const Element &e, const int side, const int i)
{
  const int n = e.n_side_vertices;
  const std::vector<double> &values = cell_rule(e.shape).side_values;
  const int f = e.side_functions[side][i];
  AtSidePoints<> trace{};
  for (int q = 0; q < n; ++q)
    if (i < n)
      trace[q] = values[q * n + i];
    else if (e.bubbles_per_edge == 2)
      trace[q] = 3 * values[q * n + e.place_on_edge(f)] - 1;
    else
      trace[q] = static_cast<int>(e.carriers[f].size()) == n ? 1 : 0;
  return trace;
}

ContactTerms::ContactTerms(const DiscreteProblem &discrete, const SpaceContact &contact,
                           const double time)
    : d(discrete), contact(contact), n(static_cast<int>(contact.functions[0].size())),
      n_points(d.mesh.reference(contact.banks[0].cell).n_side_vertices()),
      partitions{d.partition(contact.banks[0].cell), d.partition(contact.banks[1].cell)}
{
  const SpaceFace &face = contact.banks[0];
  for (int i = 0; i < n; ++i)
    traces.push_back(projected_trace(d.space(face.cell).element, face.side, i));
  const SamplePoints points = points_on(d.mesh, contact, 0);
  const std::vector<Field> &velocity = d.problem.coefficients.velocity;
  const std::vector<Point> front = points.evaluate(velocity, time);
  const std::vector<Point> back = points_on(d.mesh, contact, 1).evaluate(velocity, time);
  const Field *given = resistance_at(d.grid.coarse(), d.problem.resistances, face);
  is_closed = is_closed_wall(given);
  const std::vector<double> resistances =
      given != nullptr ? points.evaluate(*given, time) : std::vector(points.size(), 0.0);
  const double most = contact.is_tied ? 0 : cell_conductance(d, contact, time) / least_resistance;

  const CellMap map = d.mesh.map(face.cell);
  for (int q = 0; q < n_points; ++q)
  {
    const Point &p = cell_rule(map.cell.shape).side_points[face.side][q];
    const Point area =
        scaled(map.jacobian(p).push_forward(map.cell.normals[face.side]), map.weight(p) / n_points);
    flows[q] = common_flow(dot(front[q], area) / partitions[0], dot(back[q], area) / partitions[1]);
    conductances[q] = length(area) * std::min(1 / resistances[q], most);
  }
}

int ContactTerms::unknown(const int i) const
{
  return d.unknowns.of(contact.banks[i / n].cell)[contact.functions[i / n][i % n]];
}

double ContactTerms::flux_of(const int j, const int q) const
{
  if (contact.is_tied || is_closed)
    return 0;
  return trace(j, q) * (j < n ? std::max(flows[q], 0.0) * partitions[0] + conductances[q]
                              : std::min(flows[q], 0.0) * partitions[1] - conductances[q]);
}

double ContactTerms::entry(const int i, const int j) const
{
  const double sign = i < n ? 1 : -1;
  const bool both_bubbles = i % n >= n_points && j % n >= n_points;
  double kept = 0;
  if (!d.problem.conservative && i / n == j / n)
    kept = partitions[i / n] * (j % n < n_points ? 1 : both_bubbles ? 0.5 : 0);
  const double variance =
      both_bubbles && i % n == j % n ? (j < n ? bubble_variance : -bubble_variance) : 0;
  return sign * sum_of(0, n_points,
                       [&](const int q)
                       {
                         return trace(i, q) * (flux_of(j, q) - kept * flows[q] * trace(j, q)) +
                                variance * conductances[q];
                       });
}

double ContactTerms::flow() const
{
  return sum_of(0, n_points, [this](const int q) { return flows[q]; });
}

double ContactTerms::carried(const int bank, const int k, const Vector &w) const
{
  double total = 0;
  for (int j = 0; j < n; ++j)
    for (int q = 0; q < n_points; ++q)
      total += flows[q] * trace(k, q) * trace(j, q) * w[unknown(bank * n + j)];
  return partitions[bank] * total;
}

double ContactTerms::flux(const Vector &w) const
{
  double total = 0;
  for (int j = 0; j < size(); ++j)
    for (int q = 0; q < n_points; ++q)
      total += flux_of(j, q) * w[unknown(j)];
  return total;
}

Range ContactTerms::dilution() const
{
  const double area = length(side_normal(d.mesh.map(contact.banks[0].cell), contact.banks[0].side));
  Range rates{0, 0};
  for (int q = 0; q < n_points; ++q)
  {
    const double speed = flows[q] * n_points /
                         (area * d.mesh.coordinates.weight(d.mesh.side_center(
                                     contact.banks[0].cell, contact.banks[0].side)));
    rates.include(speed * (is_closed ? partitions[1] : partitions[1] - partitions[0]));
    rates.include(is_closed ? -speed * partitions[0] : 0);
  }
  return rates;
}

double bank_mean(const Space &space, const SpaceContact &contact, const int bank, const Vector &w)
{
  const SpaceFace &first = contact.banks[0];
  const Element &e = space.space(first.cell).element;
  double total = 0;
  for (std::size_t i = 0; i < contact.functions[bank].size(); ++i)
    for (const double value : projected_trace(e, first.side, static_cast<int>(i)))
      total += value * w[space.unknowns.of(contact.banks[bank].cell)[contact.functions[bank][i]]];
  return total / e.n_side_vertices;
}

void add_contact_terms(const DiscreteProblem &d, const double time, SparseMatrix &matrix)
{
  for (const SpaceContact &contact : d.contacts.own())
    if (!contact.is_tied ||
        d.partition(contact.banks[0].cell) != d.partition(contact.banks[1].cell))
    {
      const ContactTerms terms(d, contact, time);
      for (int i = 0; i < terms.size(); ++i)
        for (int j = 0; j < terms.size(); ++j)
          add_entry(d.unknowns, terms.unknown(i), terms.unknown(j), terms.entry(i, j), matrix);
    }
}
} // namespace bmz
