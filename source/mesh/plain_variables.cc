#include "plain_variables.h"

#include "side_values.h"

#include <bmz/error.h>
#include <bmz/input/names.h>

#include <bmz/mesh/digest.h>
#include <bmz/mesh/users_cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

namespace bmz
{
namespace
{
template <typename T>
std::shared_ptr<const T> share(T value)
{
  return std::make_shared<const T>(std::move(value));
}

template <typename T>
void add_to_checksum(const std::string &name, const std::vector<T> &values, std::uint64_t &checksum)
{
  Digest digest;
  digest.add(checksum);
  digest.add_all(name);
  digest.add_all(values);
  checksum = digest.value();
}

/// The field whose value at a sample is @p value(point, origin).
template <typename Function>
Field make_field(std::string place, Function value)
{
  Field field;
  field.varies_in_space = true;
  field.place = std::move(place);
  field.evaluate = [value = std::move(value)](const Samples &samples, double *const values)
  {
    for (std::size_t i = 0; i < samples.size; ++i)
      values[i] = value(samples.points[i], samples.origins[i]);
  };
  return field;
}

template <typename T>
Field cell_field(std::string place, std::vector<T> values)
{
  return make_field(std::move(place),
                    [values = share(std::move(values))](const Point &, const std::uint32_t cell)
                    { return static_cast<double>((*values)[cell]); });
}

struct Geometry
{
  std::vector<Point> vertices;
  std::vector<CoarseCell> cells;
  std::vector<Bulges> bulges;
};

/// The interpolant at @p p, which may lie a little outside the cell: on a circle, or in a wall
/// layer. It is linear or bilinear, unless the cells have @p quadratic terms.
double interpolate(const Geometry &geometry, const std::vector<double> &values,
                   const std::vector<AtMiddles> &quadratic, const Point &p,
                   const std::uint32_t origin)
{
  const CoarseCell &cell = geometry.cells[origin];
  const CellMap map(cell.shape, geometry.vertices.data(), cell.vertices.data());
  const bool curved = !geometry.bulges.empty() && geometry.bulges[origin] != Bulges{};
  const Point reference =
      curved ? invert_curved(map, geometry.bulges[origin], p) : map.invert(p).first;
  const double first = values[cell.vertices[0]];
  double change = 0;
  for (int v = 1; v < map.cell.n_vertices(); ++v)
    change += (values[cell.vertices[v]] - first) * map.cell.value(v, reference);
  if (!quadratic.empty())
    change = std::inner_product(quadratic[origin].begin(), quadratic[origin].end(),
                                middle_functions(cell.shape, reference).begin(), change);
  return first + change;
}

/// Gives the later pieces of each cut cell the value of the first.
template <typename Values>
void spread_over_pieces(const std::vector<int> &sources, Values &values)
{
  for (std::size_t c = 1; c < sources.size(); ++c)
    if (sources[c] == sources[c - 1])
      values[c] = values[c - 1];
}

/// For each region's number, whether each cell of the mesh lies in it.
using RegionCells = std::map<int, std::vector<bool>>;

RegionCells find_regions(const PlainMesh &plain, const std::vector<int> &cell_numbers,
                         const std::vector<int> &sources)
{
  RegionCells regions;
  for (std::size_t c = 0; c < plain.n_listed(); ++c)
    if (const int region = plain.dim() == 2 ? plain.cells[c].region : plain.solids[c].region;
        region != PlainCell::no_region)
      regions.try_emplace(region, sources.size()).first->second[cell_numbers[c]] = true;
  for (auto &[number, inside] : regions)
    spread_over_pieces(sources, inside);
  return regions;
}

void add_node_variables(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                        const MiddleNodes &middles, CoarseMesh &mesh)
{
  if (plain.node_data.empty())
    return;
  const auto geometry = share(Geometry{mesh.vertices, mesh.cells, mesh.bulges});
  for (const MeshData &data : plain.node_data)
    for (int k = 0; k < data.n_components; ++k)
    {
      std::vector<double> values = renumbered(data, k, vertex_numbers, mesh.vertices.size());
      add_to_checksum(data.name, values, mesh.data_checksum);
      std::vector<AtMiddles> quadratic = middle_coefficients(mesh, middles, values, data, k);
      if (!quadratic.empty())
        add_to_checksum(data.name, quadratic, mesh.data_checksum);

      // Faults count only where an expression meets them: a file may hold data that no one needs.
      const std::string place = fmt::format("{}: the node data '{}'", plain.name, data.name);
      // Data such as a diffusion must keep their sign where they are extrapolated.
      bool negative = std::any_of(values.begin(), values.end(), [](double v) { return v < 0; });
      for (std::size_t i = k; !middles.empty() && i < data.values.size(); i += data.n_components)
        negative = negative || data.values[i] < 0;
      const double least = negative ? -HUGE_VAL : 0;
      const auto value =
          [geometry, place, least, dim = mesh.dim, fault = data.fault,
           values = share(std::move(values)),
           quadratic = share(std::move(quadratic))](const Point &p, const std::uint32_t origin)
      {
        if (!fault.empty())
          throw InputError(fmt::format("{} {}.", place, fault));
        const double result = interpolate(*geometry, *values, *quadratic, p, origin);
        if (!std::isfinite(result))
          throw InputError(fmt::format("{} are missing or not finite at a node next to {}.", place,
                                       describe(p, dim)));
        return std::max(result, least);
      };
      for (const std::string &name : spellings(plain.node_data, data, k))
        mesh.variables.push_back({name, make_field(place, value)});
    }
}

/// Warns if the copies of a cell have different values, of which renumbered() takes the first.
void note_disagreement(const PlainMesh &plain, const MeshData &data,
                       const std::vector<int> &cell_numbers, CoarseMesh &mesh)
{
  for (int k = 0; k < data.n_components; ++k)
  {
    const std::vector<double> kept = renumbered(data, k, cell_numbers, mesh.cells.size());
    for (std::size_t c = 0; c < cell_numbers.size(); ++c)
      if (const double own = data.values[c * data.n_components + k];
          !std::isnan(own) && own != kept[cell_numbers[c]])
        return mesh.notes.push_back(
            warning("repeated-cell", {data.name},
                    "element {} repeats an earlier cell, but its data '{}' are {:.6g} and not "
                    "{:.6g}. The earlier value holds.",
                    mesh.dim == 2 ? plain.cells[c].number : plain.solids[c].number, data.name, own,
                    kept[cell_numbers[c]]));
  }
}

} // namespace

Field vertex_field(const CoarseMesh &mesh, std::vector<double> values)
{
  const double least = *std::min_element(values.begin(), values.end()) < 0 ? -HUGE_VAL : 0;
  return make_field("",
                    [geometry = share(Geometry{mesh.vertices, mesh.cells, mesh.bulges}), least,
                     values = share(std::move(values))](const Point &p, const std::uint32_t origin)
                    { return std::max(interpolate(*geometry, *values, {}, p, origin), least); });
}

std::vector<double> renumbered(const MeshData &data, const int component,
                               const std::vector<int> &numbers, const std::size_t size)
{
  std::vector<double> values(size, std::nan(""));
  for (std::size_t i = 0; i < numbers.size(); ++i)
    if (numbers[i] >= 0 && std::isnan(values[numbers[i]]))
      values[numbers[i]] = data.values[i * data.n_components + component];
  return values;
}

std::vector<Variable> region_variables(const PlainMesh &plain, const std::vector<int> &cell_numbers,
                                       const std::vector<int> &sources, std::uint64_t &checksum)
{
  const RegionCells regions = find_regions(plain, cell_numbers, sources);
  const std::map<int, std::string> &names = plain.region_names;
  std::vector<Variable> variables;
  if (regions.empty())
    return variables;
  std::vector<int> numbers(sources.size(), 0);
  std::vector<std::size_t> sizes(sources.size(), sources.size() + 1);
  for (const auto &[number, inside] : regions)
  {
    std::vector<std::uint32_t> cells;
    for (std::uint32_t c = 0; c < inside.size(); ++c)
      if (inside[c])
        cells.push_back(c);
    for (const std::uint32_t c : cells)
      if (cells.size() < sizes[c])
      {
        sizes[c] = cells.size();
        numbers[c] = number;
      }

    const std::string by_number = fmt::format("region:{}", number);
    const std::string by_name = names.count(number) > 0 ? "region:" + names.at(number) : by_number;
    const Field indicator = cell_field(by_name, inside);
    variables.push_back({by_number, indicator});
    if (by_name != by_number)
      variables.push_back({by_name, indicator});
    add_to_checksum(by_number + by_name, cells, checksum);
  }
  variables.push_back({"region", cell_field("region", std::move(numbers))});
  return variables;
}

std::vector<Variable> cell_variables(const PlainMesh &plain, const std::vector<int> &cell_numbers,
                                     const std::vector<int> &sources, std::uint64_t &checksum)
{
  std::vector<Variable> variables;
  for (const MeshData &data : plain.cell_data)
    for (int k = 0; k < data.n_components; ++k)
    {
      std::vector<double> values = renumbered(data, k, cell_numbers, sources.size());
      spread_over_pieces(sources, values);
      add_to_checksum(data.name, values, checksum);

      const std::string place = fmt::format("{}: the cell data '{}'", plain.name, data.name);
      const auto value =
          [place, dim = plain.dim(), fault = data.fault,
           values = share(std::move(values))](const Point &p, const std::uint32_t origin)
      {
        if (!fault.empty())
          throw InputError(fmt::format("{} {}.", place, fault));
        if (!std::isfinite((*values)[origin]))
          throw InputError(fmt::format("{} are missing or not finite in the cell at {}. "
                                       "Mesh/Active can leave such cells out.",
                                       place, describe(p, dim)));
        return (*values)[origin];
      };
      for (const std::string &name : spellings(plain.cell_data, data, k))
        variables.push_back({"cell:" + name, make_field(place, value)});
    }
  return variables;
}

std::vector<std::string> spellings(const std::vector<MeshData> &all, const MeshData &data,
                                   const int component)
{
  const std::string name = to_identifier(data.name);
  if (name.empty())
    return {};
  if (data.n_components == 1)
    return {name};
  if (data.n_components > 3)
    return {fmt::format("{}_{}", name, component)};
  const std::string full = name + '_' + "xyz"[component];
  const std::string brief = name + "xyz"[component];
  if (std::any_of(all.begin(), all.end(),
                  [&](const MeshData &other) { return other.name == brief; }))
    return {full};
  return {full, brief};
}

void add_variables(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                   const MiddleNodes &middles, const std::vector<int> &cell_numbers,
                   CoarseMesh &mesh)
{
  mesh.variables = region_variables(plain, cell_numbers, mesh.plain_cells, mesh.data_checksum);
  add_node_variables(plain, vertex_numbers, middles, mesh);
  for (Variable &variable :
       cell_variables(plain, cell_numbers, mesh.plain_cells, mesh.cell_data_checksum))
    mesh.variables.push_back(std::move(variable));
  for (const MeshData &data : plain.cell_data)
    note_disagreement(plain, data, cell_numbers, mesh);
  add_side_values(plain, vertex_numbers, mesh);
}
} // namespace bmz
