#include <bmz/space/point_values.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace bmz
{
namespace
{
ZoomOptions with_lifts(ZoomOptions options)
{
  options.with_lifts = true;
  return options;
}

/// The cell's bounding box, widened by more than CellMap::find() forgives.
std::pair<Point, Point> bounding_box(const LocalMesh &mesh, const int cell)
{
  Point low = mesh.vertices[mesh.vertices_of(cell)[0]];
  Point high = low;
  for (int v = 1; v < reference_cell(mesh.cells[cell].shape).n_vertices(); ++v)
    for (int d = 0; d < mesh.dim; ++d)
    {
      low[d] = std::min(low[d], mesh.vertices[mesh.vertices_of(cell)[v]][d]);
      high[d] = std::max(high[d], mesh.vertices[mesh.vertices_of(cell)[v]][d]);
    }
  for (int d = 0; d < mesh.dim; ++d)
  {
    const double margin = 1e-7 * (high[d] - low[d]) + 1e-14 * std::abs(low[d]);
    low[d] -= margin;
    high[d] += margin;
  }
  return {low, high};
}
} // namespace

std::vector<Location> locate(const LocalMesh &mesh, const std::vector<Point> &points, MPI_Comm comm)
{
  std::vector<Location> locations(points.size());
  if (points.empty())
    return locations;
  std::vector<std::size_t> by_x(points.size());
  std::iota(by_x.begin(), by_x.end(), 0);
  std::sort(by_x.begin(), by_x.end(), [&](auto i, auto j) { return points[i][0] < points[j][0]; });

  constexpr std::uint32_t nowhere = std::numeric_limits<std::uint32_t>::max();
  std::vector<std::uint32_t> ids(points.size(), nowhere);
  for (int cell = 0; cell < mesh.n_owned; ++cell)
  {
    const auto box = bounding_box(mesh, cell);
    for (auto i = std::partition_point(by_x.begin(), by_x.end(),
                                       [&](auto k) { return points[k][0] < box.first[0]; });
         i != by_x.end() && points[*i][0] <= box.second[0]; ++i)
    {
      bool candidate = mesh.cells[cell].id < ids[*i];
      for (int d = 1; d < mesh.dim; ++d)
        candidate = candidate && box.first[d] <= points[*i][d] && points[*i][d] <= box.second[d];
      if (!candidate)
        continue;
      if (const std::optional<Point> reference = mesh.map(cell).find(points[*i]))
      {
        ids[*i] = mesh.cells[cell].id;
        locations[*i] = {true, cell, *reference};
      }
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, ids.data(), static_cast<int>(ids.size()), MPI_UINT32_T, MPI_MIN,
                comm);
  for (std::size_t i = 0; i < points.size(); ++i)
    if (locations[i].cell < 0 || mesh.cells[locations[i].cell].id != ids[i])
      locations[i] = {ids[i] != nowhere, -1, {}};
  return locations;
}

Tabulator::Tabulator(const Discretization &discretization, const bool steady)
    : discretization(discretization), zoom(with_lifts(zoom_options(discretization, steady)))
{
}

void Tabulator::tabulate(const std::vector<int> &cells, const double time, const Points &points,
                         const Visitor &visit)
{
  std::vector<Jet> table;
  const auto fill = [&](const std::size_t i, CellSamples, const Bubbles &bubbles)
  {
    const LocalSpace &space = discretization.space(cells[i]);
    const Element &e = space.element;
    const std::vector<double> basis = space.basis(bubbles.level.get());
    table.clear();
    for (const Point &p : points(i))
    {
      if (!bubbles.level)
      {
        for (int v = 0; v < e.n_vertices; ++v)
          table.push_back({e.cell.value(v, p), e.cell.gradient(v, p)});
        continue;
      }
      const std::vector<Jet> whole = evaluate(zoom.submesh(e.shape), *bubbles.level, p);
      table.insert(table.end(), whole.begin(), whole.begin() + space.n_outer);
      for (int k = space.n_outer; k < space.size; ++k)
      {
        CellVector row{};
        std::copy_n(&basis[std::size_t(k) * e.n_functions], e.n_functions, row.begin());
        table.push_back(combine(whole, 0, row, e.n_functions));
      }
    }
    visit(i, table);
  };
  visit_bubbles(discretization, zoom, cells, time, fill);
}

void Tabulator::tabulate_all(const double time, const std::array<std::vector<Point>, 3> &points,
                             const Visitor &visit, std::vector<std::vector<Jet>> *kept)
{
  const CellClasses &classes = discretization.classes;
  std::vector<int> by_class(classes.of_cells.size());
  std::iota(by_class.begin(), by_class.end(), 0);
  std::stable_sort(by_class.begin(), by_class.end(),
                   [&](int a, int b) { return classes.of_cells[a] < classes.of_cells[b]; });
  auto next = by_class.begin();
  const auto visit_members = [&](const std::size_t number, const std::vector<Jet> &table)
  {
    for (; next != by_class.end() && classes.of_cells[*next] == static_cast<int>(number); ++next)
      visit(*next, table);
  };
  if (kept != nullptr && !kept->empty())
  {
    for (std::size_t number = 0; number < kept->size(); ++number)
      visit_members(number, (*kept)[number]);
    return;
  }
  tabulate(
      classes.representatives, time,
      [&](const std::size_t number) -> const std::vector<Point> &
      { return points[int(discretization.mesh.cells[classes.representatives[number]].shape)]; },
      [&](const std::size_t number, const std::vector<Jet> &table)
      {
        visit_members(number, table);
        if (kept != nullptr)
          kept->push_back(table);
      });
}

double Tabulator::clearance(const Shape shape, Point point)
{
  if (!discretization.method.has_bubbles())
    return 1;
  const Submesh &submesh = zoom.submesh(shape);
  double least = 1;
  for (int cells = submesh.factor; cells <= std::max(100, submesh.factor); cells *= submesh.factor)
  {
    point = submesh.locate(point).second;
    least = std::min(least, submesh.element.cell.clearance(point));
  }
  return least;
}

Jet combine(const std::vector<Jet> &table, const std::size_t q, const CellVector &coefficients,
            const int size)
{
  Jet sum;
  for (int i = 0; i < size; ++i)
  {
    const Jet &function = table[q * size + i];
    sum.value += coefficients[i] * function.value;
    for (int d = 0; d < 3; ++d)
      sum.gradient[d] += coefficients[i] * function.gradient[d];
  }
  return sum;
}
} // namespace bmz
