#include "joint_view.h"

#include <algorithm>

namespace bmz
{
JointView::JointView(MeshRun &run) : run(run)
{
  if (run.species.size() == 1)
    return;
  Invariants::Table means;
  std::vector<Range> ranges;
  for (SpeciesRun &own : run.species)
  {
    std::vector<double> &column = means.emplace_back();
    for (const CellMean &cell : own.view->cell_means(false))
      column.push_back(cell.value);
    ranges.push_back(own.view->shown_range());
  }
  if (invariants.emplace(means, ranges, run.species[0].transport->comm()).empty())
    invariants.reset();
}

std::vector<std::vector<std::optional<double>>>
JointView::values_at(const std::vector<Point> &points)
{
  std::vector<std::vector<std::optional<double>>> all;
  for (SpeciesRun &own : run.species)
    all.push_back(own.view->values_at(points, true));
  if (!invariants)
    return all;
  const auto plain = [](const std::vector<std::optional<double>> &values)
  {
    std::vector<double> numbers(values.size());
    std::transform(values.begin(), values.end(), numbers.begin(),
                   [](const std::optional<double> &value) { return value.value_or(0); });
    return numbers;
  };
  Invariants::Table limited, unlimited;
  for (SpeciesRun &own : run.species)
  {
    limited.push_back(plain(all[own.context.number]));
    unlimited.push_back(plain(own.view->values_at(points, false)));
  }
  invariants->restore(unlimited, limited);
  for (std::size_t s = 0; s < all.size(); ++s)
    for (std::size_t k = 0; k < points.size(); ++k)
      all[s][k] = all[s][k] ? std::optional(limited[s][k]) : std::nullopt;
  return all;
}

void JointView::replace_probes(const std::vector<Point> &probes, Measures &measures)
{
  const std::vector<std::vector<std::optional<double>>> values = values_at(probes);
  for (std::size_t s = 0; s < values.size(); ++s)
    for (std::size_t k = 0; k < probes.size(); ++k)
      measures.species[s].probes[k] = values[s][k].value_or(measures.species[s].probes[k]);
  measures.probes = measures.species[0].probes;
}

FieldPiece JointView::field(const unsigned subdivisions)
{
  FieldPiece whole = run.species[0].view->field(subdivisions, true);
  if (run.settings.species.empty())
    return whole;
  Invariants::Table limited, unlimited;
  for (SpeciesRun &own : run.species)
  {
    const std::size_t s = own.context.number;
    const FieldPiece piece = s == 0 ? whole : own.view->field(subdivisions, true);
    limited.push_back(piece.values);
    for (const FieldPiece::CellArray &array : piece.cell_arrays)
      if (array.name == "mean")
        whole.cell_arrays.push_back({"mean " + run.mixture.kinetics.names[s], 1, array.values});
    if (invariants)
      unlimited.push_back(own.view->field(subdivisions, false).values);
  }
  if (invariants)
    invariants->restore(unlimited, limited);
  whole.values = limited[0];
  for (std::size_t s = 0; s < limited.size(); ++s)
    whole.species.emplace_back(run.mixture.kinetics.names[s], std::move(limited[s]));
  return whole;
}
} // namespace bmz
