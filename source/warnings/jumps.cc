#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/cell/adaptive_rule.h>
#include <bmz/cell/quadrature.h>
#include <bmz/sampling/sampling.h>
#include <bmz/warnings/jumps.h>
#include <bmz/warnings/spot.h>

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace bmz
{
namespace
{
/// A jump counts from this fraction of the greater value on.
constexpr double least_jump = 1.0 / 3;
/// The samples next to the corners lie this fraction of the way to the centre. A jump outside them
/// is as good as on the cell's side.
constexpr double jump_inset = 0.1;
/// A change is a jump if half of it is left after so many halvings of the distance.
constexpr int n_halvings = 24;
/// A rank searches so many cells for a barrier that slips between the samples.
constexpr int most_searches = 64;

/// Two points of a cell, with a coefficient's values.
struct Bracket
{
  int cell = 0;
  std::array<Point, 2> ends{}, values{};
  double first_change = 0;

  double change() const { return length(difference(values[0], values[1])); }
  Point middle() const { return scaled(sum(ends[0], ends[1]), 0.5); }
};

/// Whether a @p change between two values is great enough to count as a jump.
bool is_great(const double change, const double first, const double second)
{
  return change > least_jump * std::max(std::abs(first), std::abs(second));
}

/// The quadrature points, and one point next to each corner.
std::vector<Point> sample_pattern(const Shape shape)
{
  const ReferenceCell &cell = reference_cell(shape);
  std::vector<Point> points = cell_rule(shape).points;
  for (const Point &corner : cell.vertices)
    points.push_back(sum(corner, scaled(difference(cell.center(), corner), jump_inset)));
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
    if (is_great(widest.first_change, length(widest.values[0]), length(widest.values[1])))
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

/// Whether interval arithmetic leaves room for a jump in the box around the @p cells.
bool may_jump(const LocalMesh &mesh, const CellRange &cells, const Field &field, const double time)
{
  if (!field.is_formula)
    return static_cast<bool>(field.enclose);
  std::array<Point, 2> box = {mesh.vertex(cells.first, 0), mesh.vertex(cells.first, 0)};
  for (int cell = cells.first; cell < cells.last; ++cell)
    for (int v = 0; v < mesh.reference(cell).n_vertices(); ++v)
      for (int k = 0; k < mesh.dim; ++k)
      {
        box[0][k] = std::min(box[0][k], mesh.vertex(cell, v)[k]);
        box[1][k] = std::max(box[1][k], mesh.vertex(cell, v)[k]);
      }
  return field.enclose({box.size(), box.data(), nullptr, time}).breaks;
}

/// A cell without the margin that the inset leaves.
Region core_of(const LocalMesh &mesh, const int cell)
{
  Region core{mesh.reference(cell), {}, {}, mesh.cells[cell].origin};
  const Point center = center_of(mesh, cell);
  for (int v = 0; v < core.cell.n_vertices(); ++v)
  {
    core.positions[v] =
        sum(scaled(mesh.vertex(cell, v), 1 - jump_inset), scaled(center, jump_inset));
    core.vertices.push_back(v);
  }
  return core;
}

/// As find_changes(), but by a search for the least and the greatest value where the @p field's
/// formula allows a jump. This finds a barrier that is much thinner than a cell.
std::vector<Bracket> find_hidden_changes(const LocalMesh &mesh, const CellRange &cells,
                                         const Field &field, const double time, int &searches_left)
{
  std::vector<Bracket> brackets;
  if (!field.varies_in_space || !may_jump(mesh, cells, field, time))
    return brackets;
  for (int cell = cells.first; cell < cells.last && searches_left > 0; ++cell)
  {
    const Region core = core_of(mesh, cell);
    const Enclosure enclosure = enclose(field, core, time);
    if (!enclosure.breaks || !is_great(enclosure.width(), enclosure.low, enclosure.high))
      continue;
    --searches_left;
    const std::vector<WeightedValue> rule = adaptive_rule(field, core, time);
    const auto [low, high] = std::minmax_element(rule.begin(), rule.end(),
                                                 [](const WeightedValue &a, const WeightedValue &b)
                                                 { return a.value < b.value; });
    if (is_great(high->value - low->value, low->value, high->value))
      brackets.push_back({cell,
                          {low->position, high->position},
                          {Point{low->value}, Point{high->value}},
                          high->value - low->value});
  }
  return brackets;
}

/// Those of the @p brackets that hold a jump, narrowed down to it.
std::vector<Bracket> confirmed(const LocalMesh &mesh, const std::vector<Field> &components,
                               const double time, std::vector<Bracket> brackets)
{
  for (int round = 0; round < n_halvings && !brackets.empty(); ++round)
    narrow(mesh, components, time, brackets);
  return brackets;
}

/// A point on a jump, in the first cell that has one.
Spot find_jump(const LocalMesh &mesh, const std::vector<Field> &components, const double time,
               MPI_Comm comm)
{
  Spot spot;
  const auto confirm = [&](std::vector<Bracket> brackets, const std::vector<Field> &fields)
  {
    for (const Bracket &bracket : confirmed(mesh, fields, time, std::move(brackets)))
      spot.offer({0, mesh.cells[bracket.cell], bracket.middle()});
  };
  // Data that fail here may be sound where the method looks. If not, it will say so.
  for (const CellRange &cells : cell_chunks(mesh.n_owned))
    attempt([&] { confirm(find_changes(mesh, cells, components, time), components); });

  // One component of a vector can jump from zero while the vector hardly changes.
  if (!anywhere(spot.found(), comm) && components.size() == 1)
  {
    int searches_left = most_searches;
    for (const CellRange &cells : cell_chunks(mesh.n_owned))
      attempt(
          [&] {
            confirm(find_hidden_changes(mesh, cells, components[0], time, searches_left),
                    components);
          });
  }
  return spot.best(comm);
}

/// The coefficients that vary in space, each with its name and its components.
std::vector<std::pair<const char *, std::vector<Field>>>
varying_coefficients(const Problem &problem, const int dim)
{
  const CoefficientFields &k = problem.coefficients;
  const FlowData &flow = problem.flow;
  std::vector<std::pair<const char *, std::vector<Field>>> coefficients = {
      {"diffusion", {k.diffusion}},
      {"velocity", problem.computes_flow() ? std::vector<Field>() : k.velocity},
      {"reaction", {k.reaction}},
      {"capacity", {k.capacity}},
      {"conductivity", {flow.conductivity.scalar}},
      {"recharge", {flow.recharge}}};
  for (int axis = 0; axis < dim && !flow.conductivity.tensor.empty(); ++axis)
    coefficients.push_back({"conductivity", {flow.conductivity.tensor[Tensor::index(axis, axis)]}});
  for (int axis = 0; axis < dim && !k.tensor.empty(); ++axis)
    coefficients.push_back({"diffusion", {k.tensor[Tensor::index(axis, axis)]}});
  for (int axis = 0; axis < dim && !k.dispersivities.empty(); ++axis)
    coefficients.push_back({"dispersivity", {k.dispersivities[axis]}});
  const auto is_uniform = [](const auto &entry)
  {
    return std::none_of(entry.second.begin(), entry.second.end(),
                        std::mem_fn(&Field::varies_in_space));
  };
  coefficients.erase(std::remove_if(coefficients.begin(), coefficients.end(), is_uniform),
                     coefficients.end());
  return coefficients;
}
} // namespace

std::vector<bool> cells_with_jumps(const LocalMesh &mesh, const Problem &problem, const double time)
{
  std::vector<bool> jumps(mesh.n_owned, false);
  const auto search = [&](const std::vector<Field> &components, const CellRange &cells)
  {
    const auto note = [&](std::vector<Bracket> brackets)
    {
      for (const Bracket &bracket : confirmed(mesh, components, time, std::move(brackets)))
        jumps[bracket.cell] = true;
    };
    if (std::all_of(components.begin(), components.end(),
                    [&](const Field &field) {
                      return !field.varies_in_space ||
                             (field.is_formula && !may_jump(mesh, cells, field, time));
                    }))
      return;
    note(find_changes(mesh, cells, components, time));
    for (int cell = cells.first; cell < cells.last && components.size() == 1; ++cell)
      if (int searches_left = 1; !jumps[cell] && !mesh.is_layer(cell))
        note(find_hidden_changes(mesh, {cell, cell + 1}, components[0], time, searches_left));
  };
  for (const auto &coefficient : varying_coefficients(problem, mesh.dim))
    for (const CellRange &cells : cell_chunks(mesh.n_owned))
      // Data may fail where the method never looks. That must hide no other cell's jump.
      if (attempt([&] { search(coefficient.second, cells); }))
        for (int cell = cells.first; cell < cells.last; ++cell)
          attempt([&] { search(coefficient.second, {cell, cell + 1}); });
  return jumps;
}

bool check_jumps(const DiscreteProblem &d, const double time, const Notify &notify)
{
  for (const auto &[name, components] : varying_coefficients(d.problem, d.mesh.dim))
  {
    Spot spot = find_jump(d.mesh, components, time, d.comm());
    // The wall layers bend the sides next to a wall, which is no fault of the user's mesh.
    if (spot.found() && d.mesh.n_layer_cells > 0)
      spot = find_jump(d.grid.view().mesh, components, time, d.comm());
    if (!spot.found())
      continue;
    notify(warning(
        "jump-in-cell", {name, spot.point},
        "the {} jumps inside cells, as at {}. A cell mixes the two values, so the "
        "interface moves by up to a cell, and a thin barrier leaks. Use a mesh whose cells' sides "
        "follow the jump, or refine until the result stays.",
        name, describe(spot.point, d.mesh.dim)));
    return true;
  }
  return false;
}
} // namespace bmz
