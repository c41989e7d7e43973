#include <bmz/dg/cell_integrals.h>

#include <algorithm>

namespace bmz
{
void DgPoints::add(const int cell, const Point &x, const int site)
{
  points.push_back(x);
  origins.push_back(space.cells[cell].origin);
  cells.push_back(space.cells[cell].source);
  dg_cells.push_back(cell);
  if (site >= 0)
    sites.push_back(site);
}

Samples DgPoints::samples(const double time) const
{
  return {points.size(),  points.data(), origins.data(),
          time,           cells.data(),  sites.empty() ? nullptr : sites.data(),
          dg_cells.data()};
}

std::vector<double> DgPoints::evaluate(const Field &field, const double time) const
{
  std::vector<double> values(points.size(), field.constant.value_or(0));
  if (!field.constant && !points.empty())
    field.evaluate(samples(time), values.data());
  return values;
}

void visit_samples(const DgSpace &space, const Field &field, const double time,
                   const RuleVisitor &visit)
{
  constexpr int chunk = 64;
  std::array<std::vector<CellPointWeight>, chunk> rules;
  std::vector<FacePoint> surface;
  for (int first = 0; first < space.n_owned; first += chunk)
  {
    const int n = std::min(chunk, space.n_owned - first);
    DgPoints points(space);
    for (int k = 0; k < n; ++k)
    {
      space.surface(first + k, surface);
      cone_rule(space.mesh, surface, space.moments[first + k].centroid,
                space.mesh.coordinates.has_radius() ? 3 : 1, rules[k]);
      for (const CellPointWeight &point : rules[k])
        points.add(first + k, point.x);
    }
    const std::vector<double> values = points.evaluate(field, time);
    const double *next = values.data();
    for (int k = 0; k < n; next += rules[k++].size())
      visit(first + k, rules[k], next);
  }
}

double uniform_value(const Field &field, const double time)
{
  const Point anywhere{};
  const std::uint32_t origin = 0;
  double value = 0;
  field.evaluate({1, &anywhere, &origin, time}, &value);
  return value;
}

std::vector<Linear> cell_loads(const DgSpace &space, const Field &f, const double time,
                               Range &range)
{
  std::vector<Linear> loads(space.n_owned);
  if (!f.varies_in_space)
  {
    const double value = uniform_value(f, time);
    range.include(value);
    for (int cell = 0; cell < space.n_owned; ++cell)
      loads[cell][0] = value * space.moments[cell].volume;
    return loads;
  }
  visit_samples(space, f, time,
                [&](const int cell, const std::vector<CellPointWeight> &rule, const double *values)
                {
                  // The first value goes in exactly, so a constant gets no slope from round-off.
                  const CellMoments &moments = space.moments[cell];
                  loads[cell][0] = values[0] * moments.volume;
                  for (std::size_t q = 0; q < rule.size(); ++q)
                  {
                    range.include(values[q]);
                    add(rule[q].weight * (values[q] - values[0]),
                        basis_at(moments.scaled_position(rule[q].x)), loads[cell]);
                  }
                });
  return loads;
}

WeightedMass::WeightedMass(const DgSpace &space, const Field &weight, const double time)
    : totals(space.n_owned)
{
  if (!weight.varies_in_space)
  {
    range.include(uniform_value(weight, time));
    for (int cell = 0; cell < space.n_owned; ++cell)
      totals[cell] = range.low * space.moments[cell].volume;
    return;
  }
  bool varies_in_a_cell = false;
  blocks.resize(space.n_owned);
  visit_samples(space, weight, time,
                [&](const int cell, const std::vector<CellPointWeight> &rule, const double *values)
                {
                  const CellMoments &moments = space.moments[cell];
                  add(values[0] * moments.volume, identity_block, blocks[cell]);
                  for (std::size_t q = 0; q < rule.size(); ++q)
                  {
                    range.include(values[q]);
                    if (values[q] == values[0])
                      continue;
                    varies_in_a_cell = true;
                    const Linear basis = basis_at(moments.scaled_position(rule[q].x));
                    add(rule[q].weight * (values[q] - values[0]), basis, basis, blocks[cell]);
                  }
                  totals[cell] = blocks[cell][0][0];
                });
  if (!varies_in_a_cell)
    blocks = std::vector<Block>();
}

Block WeightedMass::operator[](const int cell) const
{
  if (!blocks.empty())
    return blocks[cell];
  Block block{};
  add(totals[cell], identity_block, block);
  return block;
}
} // namespace bmz
