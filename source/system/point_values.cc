#include <bmz/system/point_values.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
ZoomOptions with_lifts(ZoomOptions options)
{
  options.with_lifts = true;
  return options;
}

} // namespace

Tabulator::Tabulator(const DiscreteProblem &discrete, const bool steady)
    : discrete(discrete), zoom(with_lifts(zoom_options(discrete, steady)))
{
}

void Tabulator::tabulate(const std::vector<int> &cells, const double time, const Points &points,
                         const Visitor &visit)
{
  std::vector<Jet> table;
  LevelValues evaluate;
  const auto fill = [&](const std::size_t i, CellSamples, const Bubbles &bubbles)
  {
    const LocalSpace &space = discrete.space(cells[i]);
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
      const std::vector<Jet> whole = evaluate(e, *bubbles.level, p);
      const int n_kept = space.is_whole() ? space.size : space.n_skeleton;
      table.insert(table.end(), whole.begin(), whole.begin() + n_kept);
      for (int k = n_kept; k < space.size; ++k)
      {
        CellVector row{};
        std::copy_n(&basis[std::size_t(k) * e.n_functions], e.n_functions, row.begin());
        table.push_back(combine(whole, 0, row, e.n_functions));
      }
    }
    visit(i, table);
  };
  visit_bubbles(discrete, zoom, cells, time, fill);
}

void Tabulator::tabulate_all(const double time, const ByShape<std::vector<Point>> &points,
                             const Visitor &visit, std::vector<std::vector<Jet>> *kept,
                             const std::vector<bool> &left_out)
{
  const CellClasses &classes = discrete.classes;
  std::vector<int> by_class;
  for (int cell = 0; cell < discrete.mesh.n_owned; ++cell)
    if (left_out.empty() || !left_out[cell])
      by_class.push_back(cell);
  std::stable_sort(by_class.begin(), by_class.end(),
                   [&](int a, int b) { return classes.of_cells[a] < classes.of_cells[b]; });
  const auto representative = [&](const int cell)
  { return classes.representatives[classes.of_cells[cell]]; };
  std::vector<int> cells;
  for (const int cell : by_class)
    if (cells.empty() || cells.back() != representative(cell))
      cells.push_back(representative(cell));

  auto next = by_class.begin();
  const auto visit_members = [&](const std::size_t k, const std::vector<Jet> &table)
  {
    for (; next != by_class.end() && representative(*next) == cells[k]; ++next)
      visit(*next, table);
  };
  if (kept != nullptr && !kept->empty())
  {
    for (std::size_t k = 0; k < kept->size(); ++k)
      visit_members(k, (*kept)[k]);
    return;
  }
  tabulate(
      cells, time,
      [&](const std::size_t k) -> const std::vector<Point> &
      { return points[discrete.mesh.cells[cells[k]].shape]; },
      [&](const std::size_t k, const std::vector<Jet> &table)
      {
        visit_members(k, table);
        if (kept != nullptr)
          kept->push_back(table);
      });
}

double Tabulator::clearance(const Shape shape, Point point)
{
  if (!discrete.method.has_bubbles() || !reference_cell(shape).tiles_space())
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
