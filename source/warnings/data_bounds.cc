#include <bmz/base/enclosure.h>
#include <bmz/base/parallel.h>
#include <bmz/wall_layers/layer_estimate.h>
#include <bmz/warnings/data_bounds.h>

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

Term cell_term(const DiscreteProblem &d, const Field &rate, const Field &load,
               const unsigned stride)
{
  const bool encloses =
      rate.constant && load.is_formula && load.varies_in_space && load.varies_in_time;
  return {d.mesh,
          {{own_cells(d.mesh, stride), rate, load}},
          rate.varies_in_time || load.varies_in_time,
          d.comm(),
          encloses ? bounding_box(d.mesh, d.comm()) : std::vector<Point>()};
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
void visit_labels(const DiscreteProblem &d, const Visit &visit)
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
} // namespace

Term::Term(const LocalMesh &mesh, std::vector<Group> groups, const bool change, MPI_Comm comm,
           std::vector<Point> box)
    : mesh(mesh), groups(std::move(groups)), change(change), comm(comm), box(std::move(box))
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

/// To search all cells in each step would cost as much as the step. So a formula that keeps its
/// sign is bounded by interval arithmetic, which may give away some of its other end.
std::optional<DataBounds> Term::bounds_of_one_sign(const std::vector<double> &times) const
{
  if (box.empty())
    return std::nullopt;
  const Field &load = groups[0].load;
  const double rate = *groups[0].rate.constant;
  const auto enclosure_at = [&](const double time)
  {
    const Enclosure enclosure = enclose(load, {box.size(), box.data(), nullptr, time});
    return Range{enclosure.low, enclosure.high};
  };
  const Range loads = extremes_in_time(times, enclosure_at);
  if (!(loads.low >= 0 || loads.high <= 0) || !std::isfinite(loads.high - loads.low))
    return std::nullopt;
  if (rate > 0)
    return DataBounds{{loads.low / rate, loads.high / rate}};
  return DataBounds{{}, hull({0, 0}, loads), -rate};
}

DataBounds Term::bounds(const std::vector<double> &times)
{
  if (known && !varies_in_time())
    return *known;
  if (const std::optional<DataBounds> bound = bounds_of_one_sign(times))
    return *bound;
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
  DataBounds result;
  result.growth = std::max(-rates.low, 0.0);
  if (rates.high > 0)
    result.targets = over_groups([&](const Group &group) { return search_where(group, true); });
  if (rates.low <= 0)
    result.loads = hull(
        result.loads, over_groups([&](const Group &group) { return search_where(group, false); }));
  known = result;
  return result;
}

double Term::least_diffusion(const CoefficientFields &coefficients,
                             const std::vector<double> &times)
{
  if (!known_diffusion || coefficients.diffusion.varies_in_time)
    known_diffusion = range_of(coefficients.diffusion, times).low;
  return *known_diffusion;
}

double Term::least_height()
{
  if (known_height)
    return *known_height;
  double height = HUGE_VAL;
  for (const Group &group : groups)
    for (const auto [cell, side] : group.sites)
      height = std::min(height, height_over(mesh.map(cell), side));
  return known_height.emplace(minimum(height, comm));
}

Term cell_value_term(const DiscreteProblem &d, const Field &value, const unsigned stride)
{
  return cell_term(d, constant_field(1, value.place), value, stride);
}

Term source_term(const DiscreteProblem &d, const unsigned stride)
{
  return cell_term(d, d.problem.coefficients.reaction, d.problem.source, stride);
}

std::vector<Term> boundary_terms(const DiscreteProblem &d)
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
} // namespace bmz
