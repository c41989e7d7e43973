#include <bmz/base/parallel.h>
#include <bmz/measures/cell_values.h>
#include <bmz/measures/probes.h>
#include <bmz/space/beside_curves.h>

#include <map>

namespace bmz
{
Probes::Probes(const DiscreteProblem &discrete, const std::vector<Point> &points, MPI_Comm comm)
    : discrete(discrete), comm(comm),
      locations(locate_up_to_curves(discrete.mesh, discrete.sides, points, comm))
{
  std::map<int, std::vector<std::size_t>> by_cell;
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (locations[i].cell >= 0)
      by_cell[locations[i].cell].push_back(i);
  for (auto &[cell, indices] : by_cell)
  {
    cells.push_back(cell);
    members.push_back(std::move(indices));
  }
  tables.resize(cells.size());
}

std::vector<double> Probes::evaluate(const Snapshot &solution, Tabulator &tabulator)
{
  std::vector<double> values(locations.size(), 0.0);
  if (values.empty())
    return values;
  if (tables_time != solution.bubble_time)
  {
    std::vector<Point> points;
    const auto points_of = [&](const std::size_t k) -> const std::vector<Point> &
    {
      points.clear();
      for (const std::size_t i : members[k])
        points.push_back(locations[i].reference);
      points = table_points(discrete, discrete.mesh.cells[cells[k]].shape, std::move(points));
      return points;
    };
    const auto keep = [this](const std::size_t k, const std::vector<Jet> &table)
    { tables[k] = table; };
    collectively(comm, [&] { tabulator.tabulate(cells, solution.bubble_time, points_of, keep); });
    tables_time = solution.bubble_time;
  }

  for (std::size_t k = 0; k < cells.size(); ++k)
  {
    const CellValues in_cell(discrete, cells[k], solution, tables[k]);
    for (std::size_t q = 0; q < members[k].size(); ++q)
      values[members[k][q]] = discrete.partition(cells[k]) * in_cell.at(q).value;
  }
  sum_each(values, comm);
  return values;
}
} // namespace bmz
