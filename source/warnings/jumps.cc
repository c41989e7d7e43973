#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/space/sampling.h>
#include <bmz/warnings/jumps.h>
#include <bmz/warnings/spot.h>

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace bmz
{
namespace
{
/// A jump counts from this share of the greater value on.
constexpr double least_jump = 1.0 / 3;
/// The samples next to the corners lie this share of the way to the centre. A jump outside them is
/// as good as on the cell's side.
constexpr double inset = 0.1;
/// A change is a jump if half of it is left after so many halvings of the distance.
constexpr int n_halvings = 24;

/// Two points of a cell, with a coefficient's values.
struct Bracket
{
  int cell = 0;
  std::array<Point, 2> ends{}, values{};
  double first_change = 0;

  double change() const { return length(difference(values[0], values[1])); }
  Point middle() const { return scaled(sum(ends[0], ends[1]), 0.5); }
};

/// The quadrature points, and one point next to each corner.
std::vector<Point> sample_pattern(const Shape shape)
{
  const ReferenceCell &cell = reference_cell(shape);
  std::vector<Point> points = cell_rule(shape).points;
  for (const Point &corner : cell.vertices)
    points.push_back(sum(corner, scaled(difference(cell.center(), corner), inset)));
  return points;
}

/// For each of the @p cells in which the coefficient changes much: the first sample, and the one
/// that differs most from it.
std::vector<Bracket> find_changes(const LocalMesh &mesh, const CellRange &cells,
                                  const std::vector<Field> &components, const double time)
{
  static const auto patterns = by_shape(sample_pattern);
  SamplePoints points(mesh);
  std::vector<Point> positions;
  for (int cell = cells.first; cell < cells.last; ++cell)
  {
    const CellMap map = mesh.map(cell);
    for (const Point &p : patterns[mesh.cells[cell].shape])
      points.add(cell, positions.emplace_back(map.position(p)));
  }
  const std::vector<Point> values = points.evaluate(components, time);

  std::vector<Bracket> brackets;
  std::size_t end = 0;
  for (int cell = cells.first; cell < cells.last; ++cell)
  {
    const std::size_t first = std::exchange(end, end + patterns[mesh.cells[cell].shape].size());
    Bracket widest;
    for (std::size_t q = first + 1; q < end; ++q)
      if (const double change = length(difference(values[q], values[first]));
          change > widest.first_change)
        widest = {cell, {positions[first], positions[q]}, {values[first], values[q]}, change};
    if (widest.first_change >
        least_jump * std::max(length(widest.values[0]), length(widest.values[1])))
      brackets.push_back(widest);
  }
  return brackets;
}

/// Keeps the half of each bracket that has the greater change, and drops those that fade.
void narrow(const LocalMesh &mesh, const std::vector<Field> &components, const double time,
            std::vector<Bracket> &brackets)
{
  SamplePoints points(mesh);
  for (const Bracket &bracket : brackets)
    points.add(bracket.cell, bracket.middle());
  const std::vector<Point> values = points.evaluate(components, time);
  for (std::size_t k = 0; k < brackets.size(); ++k)
  {
    Bracket &bracket = brackets[k];
    const int nearer = length(difference(values[k], bracket.values[0])) <
                               length(difference(values[k], bracket.values[1]))
                           ? 0
                           : 1;
    bracket.ends[nearer] = bracket.middle();
    bracket.values[nearer] = values[k];
  }
  brackets.erase(std::remove_if(brackets.begin(), brackets.end(),
                                [](const Bracket &bracket)
                                { return bracket.change() < bracket.first_change / 2; }),
                 brackets.end());
}

struct Jumps
{
  double n_cells = 0;
  Spot first;
};

Jumps find_jumps(const LocalMesh &mesh, const std::vector<Field> &components, const double time,
                 MPI_Comm comm)
{
  Jumps jumps;
  const auto search = [&](const CellRange &cells)
  {
    std::vector<Bracket> brackets = find_changes(mesh, cells, components, time);
    for (int round = 0; round < n_halvings && !brackets.empty(); ++round)
      narrow(mesh, components, time, brackets);
    jumps.n_cells += static_cast<double>(brackets.size());
    for (const Bracket &bracket : brackets)
      jumps.first.offer({0, mesh.cells[bracket.cell], bracket.middle()});
  };
  // Data that fail here may be sound where the method looks. If not, it will say so.
  for (const CellRange &cells : cell_chunks(mesh.n_owned))
    attempt([&] { search(cells); });
  return {sum(jumps.n_cells, comm), jumps.first.best(comm)};
}
} // namespace

bool check_jumps(const Discretization &d, const double time, const Notify &notify)
{
  const CoefficientFields &k = d.problem.coefficients;
  const std::array<std::pair<const char *, std::vector<Field>>, 3> coefficients = {
      {{"diffusion", {k.diffusion}}, {"velocity", k.velocity}, {"reaction", {k.reaction}}}};
  for (const auto &[name, components] : coefficients)
  {
    if (std::none_of(components.begin(), components.end(), std::mem_fn(&Field::varies_in_space)))
      continue;
    Jumps jumps = find_jumps(d.mesh, components, time, d.comm());
    // The wall layers bend the sides next to a wall, which is no fault of the user's mesh.
    if (jumps.n_cells > 0 && d.mesh.n_layer_cells > 0)
      jumps = find_jumps(d.grid.view().mesh, components, time, d.comm());
    if (jumps.n_cells == 0)
      continue;
    notify(fmt::format(
        "Warning: the {} jumps inside {:.0f} cell{}, as at {}. A cell mixes the two values, so the "
        "interface moves by up to a cell, and a thin barrier leaks. Use a mesh whose cells' sides "
        "follow the jump, or refine until the result stays.",
        name, jumps.n_cells, jumps.n_cells == 1 ? "" : "s",
        describe(jumps.first.point, d.mesh.dim)));
    return true;
  }
  return false;
}
} // namespace bmz
