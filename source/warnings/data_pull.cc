#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/space/wall_depth.h>
#include <bmz/system/face_data.h>
#include <bmz/warnings/data_pull.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace bmz
{
namespace
{
std::vector<Site> own_cells(const LocalMesh &mesh, const unsigned stride)
{
  std::vector<Site> sites;
  for (int cell = 0; cell < mesh.n_owned; ++cell)
    if (mesh.cells[cell].id % stride == 0)
      sites.push_back({cell, Site::whole});
  return sites;
}

Term cell_term(const Discretization &d, const Field &rate, const Field &load, const unsigned stride)
{
  return {d.mesh,
          {{own_cells(d.mesh, stride), rate, load}},
          rate.varies_in_time || load.varies_in_time,
          d.comm()};
}

Quantity values_of(const Field &field)
{
  return [&field](const SamplePoints &points, const double time)
  { return points.evaluate(field, time); };
}

Field rate_of(const Condition &condition)
{
  if (condition.kind == ConditionKind::dirichlet)
    return constant_field(1, condition.value.place);
  return condition.kind == ConditionKind::flux ? constant_field(0, condition.value.place)
                                               : condition.alpha;
}

/// Calls @p visit with each own face and each label on it.
template <typename Visit>
void visit_labels(const Discretization &d, const Visit &visit)
{
  for (const LabeledFace &face : d.faces)
    if (face.cell < d.mesh.n_owned)
    {
      visit(face, face.label);
      for (const FacePiece &piece : face.pieces)
        if (piece.label.condition != face.label.condition)
          visit(face, piece.label);
    }
}

Range over_ranks(const Range &own, MPI_Comm comm)
{
  return {minimum(own.low, comm), maximum(own.high, comm)};
}
} // namespace

Term::Term(const LocalMesh &mesh, std::vector<Group> groups, const bool change, MPI_Comm comm)
    : mesh(mesh), groups(std::move(groups)), change(change), comm(comm)
{
}

/// The @p quantity depends on the @p fields alone, and has the peaks of the last one.
Range Term::search(const Group &group, const Quantity &quantity,
                   const std::vector<const Field *> &fields, std::vector<double> times) const
{
  if (std::none_of(fields.begin(), fields.end(), std::mem_fn(&Field::varies_in_time)))
    times.resize(1);
  const bool uniform =
      std::none_of(fields.begin(), fields.end(), std::mem_fn(&Field::varies_in_space));
  return uniform && !group.sites.empty()
             ? find_extremes(mesh, {group.sites[0]}, times, quantity, *fields.back())
             : find_extremes(mesh, group.sites, times, quantity, *fields.back());
}

Range Term::over_groups(const std::function<Range(const Group &)> &range_in) const
{
  Range own;
  for (const Group &group : groups)
    own = hull(own, range_in(group));
  return over_ranks(own, comm);
}

Range Term::range_of(const Field &field, const std::vector<double> &times) const
{
  return over_groups([&](const Group &group)
                     { return search(group, values_of(field), {&field}, times); });
}

Pull Term::pull(const std::vector<double> &times)
{
  if (known && !varies_in_time())
    return *known;
  const auto search_where = [&](const Group &group, const bool opposed)
  {
    const auto quantity = [&](const SamplePoints &points, const double time)
    {
      const std::vector<double> rates = points.evaluate(group.rate, time);
      std::vector<double> values = points.evaluate(group.load, time);
      for (std::size_t q = 0; q < values.size(); ++q)
        values[q] = opposed != (rates[q] > 0) ? std::nan("") : values[q] / (opposed ? rates[q] : 1);
      return values;
    };
    return search(group, quantity, {&group.rate, &group.load}, times);
  };
  const Range rates =
      over_groups([&](const Group &group)
                  { return search(group, values_of(group.rate), {&group.rate}, times); });
  Pull result;
  result.growth = std::max(-rates.low, 0.0);
  if (rates.high > 0)
    result.targets = over_groups([&](const Group &group) { return search_where(group, true); });
  if (rates.low <= 0)
    result.loads = hull(
        result.loads, over_groups([&](const Group &group) { return search_where(group, false); }));
  known = result;
  return result;
}

double Term::least_height() const
{
  double height = HUGE_VAL;
  for (const Group &group : groups)
    for (const auto [cell, side] : group.sites)
      height = std::min(height, height_over(mesh.map(cell), side));
  return minimum(height, comm);
}

Term cell_value_term(const Discretization &d, const Field &value, const unsigned stride)
{
  return cell_term(d, constant_field(1, value.place), value, stride);
}

Term source_term(const Discretization &d, const unsigned stride)
{
  return cell_term(d, d.problem.coefficients.reaction, d.problem.source, stride);
}

std::vector<Term> boundary_terms(const Discretization &d)
{
  const std::vector<Condition> &conditions = d.problem.boundary.conditions();
  std::vector<std::map<const Condition *, std::vector<Site>>> sites(conditions.size());
  visit_labels(
      d,
      [&](const LabeledFace &face, const FaceLabel &label)
      {
        sites[label.condition][&d.problem.boundary.condition(label, face.normal)].push_back(
            {face.cell, face.side});
      });
  std::vector<Term> terms;
  for (std::size_t c = 0; c < conditions.size(); ++c)
  {
    std::vector<Term::Group> groups;
    for (auto &[condition, its_sites] : sites[c])
      groups.push_back({std::move(its_sites), rate_of(*condition), condition->value});
    terms.emplace_back(d.mesh, std::move(groups),
                       conditions[c].alpha.varies_in_time || conditions[c].value.varies_in_time,
                       d.comm());
  }
  return terms;
}

Range outflow_against_flux(const Discretization &d, const std::vector<double> &times)
{
  Range range{0, 0};
  if (!d.problem.boundary.has(ConditionKind::flux))
    return range;
  for (const double time : times)
  {
    const auto look = [&](const LabeledFace &face, const FaceLabel &label)
    {
      if (d.problem.boundary.conditions()[label.condition].kind == ConditionKind::flux)
        for (const double outflow : clear_outflow(d, face, time))
          range.include(outflow);
    };
    attempt([&] { visit_labels(d, look); });
  }
  return over_ranks(range, d.comm());
}

Pull pull_of_points(const Discretization &d, const std::vector<double> &times)
{
  Pull pull;
  if (d.problem.points.empty())
    return pull;
  const Vector volumes = vertex_capacities(d);
  for (std::size_t k = 0; k < d.problem.points.size(); ++k)
    for (const double time : times)
    {
      PointSource::Rates rates;
      attempt([&] { rates = d.problem.points[k].rates(d.source_places[k].origin, time); });
      if (rates.draw > 0)
        pull.targets = {0, 0};
      for (const Location &host : d.source_places[k].hosts)
        for (int v = 0; v < d.mesh.reference(host.cell).n_vertices(); ++v)
          pull.loads.include(rates.load / volumes[d.unknowns.of(host.cell)[v]]);
    }
  pull.loads = over_ranks(pull.loads, d.comm());
  return pull;
}
} // namespace bmz
