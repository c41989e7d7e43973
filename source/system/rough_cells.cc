#include <bmz/system/projection.h>
#include <bmz/system/rough_cells.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr int shortest_run = 8;
/// Where a field varies by less than this fraction of its size nearby, as in the far tail of a
/// peak, it needs no closer look.
constexpr double negligible_fraction = 1e-12;

/// The lower and the upper corner.
using Box = std::array<Point, 2>;

void include(Box &box, const Point &p)
{
  for (std::size_t d = 0; d < p.size(); ++d)
  {
    box[0][d] = std::min(box[0][d], p[d]);
    box[1][d] = std::max(box[1][d], p[d]);
  }
}

class Search
{
public:
  Search(const LocalMesh &mesh, const Field &field, const CellRange &cells, const double time,
         const double negligible)
      : mesh(mesh), field(field), cells(cells), time(time), negligible(negligible)
  {
    if (!field.is_formula)
    {
      examine_each(cells);
      return;
    }
    for (int cell = cells.first; cell < cells.last; ++cell)
    {
      if ((cell - cells.first) % shortest_run == 0)
        boxes.push_back({mesh.vertex(cell, 0), mesh.vertex(cell, 0)});
      for (int v = 0, n = mesh.reference(cell).n_vertices(); v < n; ++v)
        include(boxes.back(), mesh.vertex(cell, v));
    }
    examine_runs(0, static_cast<int>(boxes.size()));
  }

  std::vector<RoughCell> found;

private:
  bool is_negligible(const Enclosure &enclosure) const { return enclosure.width() < negligible; }

  void examine_each(const CellRange &some)
  {
    for (int cell = some.first; cell < some.last; ++cell)
      if (const Enclosure enclosure = enclose(field, region_of(mesh, cell), time);
          !is_resolved(enclosure) && !is_negligible(enclosure))
        found.push_back({cell, enclosure.breaks});
  }

  void examine_runs(const int first, const int last)
  {
    Box box = boxes[first];
    for (int run = first; run < last; ++run)
      for (const Point &corner : boxes[run])
        include(box, corner);
    const Enclosure enclosure = field.enclose({box.size(), box.data(), nullptr, time});
    if (enclosure.gentle || is_negligible(enclosure))
      return;
    if (last == first + 1)
      return examine_each({cells.first + first * shortest_run,
                           std::min(cells.first + last * shortest_run, cells.last)});
    examine_runs(first, (first + last) / 2);
    examine_runs((first + last) / 2, last);
  }

  const LocalMesh &mesh;
  const Field &field;
  CellRange cells;
  double time, negligible;
  /// Around each of the shortest runs.
  std::vector<Box> boxes;
};
} // namespace

std::vector<RoughCell> find_rough_cells(const LocalMesh &mesh, const Field &field,
                                        const CellRange &cells, const double time,
                                        const std::vector<double> &samples)
{
  if (!field.varies_in_space)
    return {};
  double size = 0;
  for (const double value : samples)
    size = std::max(size, std::abs(value));
  return Search(mesh, field, cells, time, negligible_fraction * size).found;
}

std::vector<double> project_source(const LocalMesh &mesh, const Field &source,
                                   const CellRange &cells, const double time)
{
  std::vector<double> values = SamplePoints::in_cells(mesh, cells).evaluate(source, time);
  auto next = values.begin();
  int passed = cells.first;
  for (const auto [cell, breaks] : find_rough_cells(mesh, source, cells, time, values))
  {
    for (; passed < cell; ++passed)
      next += mesh.reference(passed).n_vertices();
    const Projector projector(mesh, cell);
    const AtPoints<> projection =
        projector.project_load(adaptive_rule(source, projector.region, time), breaks);
    std::copy_n(projection.begin(), projector.size(), next);
  }
  return values;
}
} // namespace bmz
