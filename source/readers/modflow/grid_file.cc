#include "grid_file.h"

#include <bmz/input/text.h>
#include <bmz/mesh/mesh_limits.h>

#include "binary_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <sstream>

namespace bmz::modflow
{
namespace
{
/// The named arrays of a grid file, which defines them all before their data.
class GridArrays
{
public:
  explicit GridArrays(const std::string &path) : file(path)
  {
    const std::string title = file.read_text(50);
    if (!starts_with(title, "GRID "))
      throw file.error("this is no binary grid file of MODFLOW 6, which begins with GRID");
    kind = trim(std::string_view(title).substr(5));
    file.read_text(50);
    const int n_definitions = header_number("NTXT"), length = header_number("LENTXT");
    file.require(n_definitions, length);
    std::vector<std::string> definitions(n_definitions);
    for (std::string &definition : definitions)
      definition = file.read_text(length);
    for (const std::string &definition : definitions)
      read_array(definition);
  }

  bool has(const std::string &name) const { return integers.count(name) + reals.count(name) > 0; }

  const std::vector<int> &ints(const std::string &name, const std::int64_t size = -1) const
  {
    return find(integers, name, size);
  }
  const std::vector<double> &doubles(const std::string &name, const std::int64_t size = -1) const
  {
    return find(reals, name, size);
  }

  /// The array @p name of where each of @p n lists starts, from 1, in an array of @p size.
  const std::vector<int> &starts(const std::string &name, const int n, const std::size_t size) const
  {
    const std::vector<int> &array = ints(name, std::int64_t{n} + 1);
    if (array[0] != 1 || !std::is_sorted(array.begin(), array.end()) ||
        std::size_t(array.back()) > size + 1)
      throw file.error(fmt::format("the array {} does not rise from 1 to {}", name, size + 1));
    return array;
  }

  BinaryFile file;
  std::string kind;

private:
  int header_number(const std::string &name)
  {
    std::istringstream line(file.read_text(50));
    std::string word;
    int number = 0;
    if (!(line >> word >> number) || word != name || number < 1 || number > 100'000)
      throw file.error("the header has no valid " + name);
    return number;
  }

  /// Of a @p definition such as "VERTICES DOUBLE NDIM 2 2 552".
  void read_array(const std::string &definition)
  {
    if (definition.empty() || definition[0] == '#')
      return;
    std::istringstream line(definition);
    std::string name, type, word;
    int n_dimensions = 0;
    std::uint64_t size = 1;
    bool valid = line >> name >> type >> word >> n_dimensions && n_dimensions <= 2;
    for (int k = 0, extent = 0; valid && k < n_dimensions; ++k)
    {
      valid = line >> extent && extent >= 0;
      size *= extent;
    }
    file.now_at("the array " + name);
    if (valid && type == "INTEGER")
      integers[name] = file.read<int>(size);
    else if (valid && type == "DOUBLE")
      reals[name] = file.read<double>(size);
    else if (valid && type == "CHARACTER")
      file.read_text(size);
    else
      throw file.error(fmt::format("cannot understand the definition {}", in_quotes(definition)));
  }

  template <typename T>
  const std::vector<T> &find(const std::map<std::string, std::vector<T>> &arrays,
                             const std::string &name, const std::int64_t size) const
  {
    const auto found = arrays.find(name);
    if (found == arrays.end())
      throw file.error("there is no array " + name);
    if (size >= 0 && found->second.size() != std::size_t(size))
      throw file.error(fmt::format("the array {} has {} values, where the grid needs {}", name,
                                   found->second.size(), size));
    return found->second;
  }

  std::map<std::string, std::vector<int>> integers;
  std::map<std::string, std::vector<double>> reals;
};

/// Beyond it, the products of lengths that the method forms lose all meaning.
bool is_length(const double value)
{
  return std::abs(value) < 1e20;
}

ModflowLayout read_shape(const GridArrays &arrays)
{
  using Kind = ModflowLayout::Kind;
  const auto count = [&](const std::string &name) { return arrays.ints(name, 1)[0]; };
  ModflowLayout layout;
  if (arrays.kind == "DIS")
    layout = {Kind::dis, count("NLAY"), count("NROW"), count("NCOL"), {}};
  else if (arrays.kind == "DISV")
    layout = {Kind::disv, count("NLAY"), 1, count("NCPL"), {}};
  else if (arrays.kind == "DISU")
    layout = {Kind::disu, 1, 1, count("NODES"), {}};
  else
    throw arrays.file.error(fmt::format("the grid is of the kind {}, and not DIS, DISV or DISU",
                                        in_quotes(arrays.kind)));
  if (std::min({layout.n_layers, layout.n_rows, layout.n_columns}) < 1 ||
      1.0 * layout.n_layers * layout.n_rows * layout.n_columns > limits::modflow_nodes)
    throw arrays.file.error(fmt::format("a grid of {} × {} × {} cells is empty, or beyond the "
                                        "limit of {}",
                                        layout.n_layers, layout.n_rows, layout.n_columns,
                                        limits::modflow_nodes));
  return layout;
}

void read_cells(const GridArrays &arrays, Grid &grid)
{
  const int n = grid.layout.n_nodes(), layer_size = grid.layout.layer_size();
  const bool is_layered = grid.layout.kind != ModflowLayout::Kind::disu;
  const std::vector<double> &top = arrays.doubles("TOP", layer_size),
                            &bottom = arrays.doubles(is_layered ? "BOTM" : "BOT", n);
  const std::vector<int> &types = arrays.ints("ICELLTYPE", n),
                         &ia = arrays.starts("IA", n, arrays.ints("JA").size());
  grid.cell_of.assign(n, -1);
  for (int node = 0; node < n; ++node)
  {
    // An active cell is listed among its own connections. Older files of DISU have no IDOMAIN.
    if (ia[node] == ia[node + 1])
      continue;
    const double upper = node < layer_size ? top[node] : bottom[node - layer_size];
    if (!is_length(upper) || !is_length(bottom[node]) || upper <= bottom[node])
      throw arrays.file.error(fmt::format("{} is active, but reaches from {} up to {}",
                                          grid.layout.describe(node), bottom[node], upper));
    grid.cell_of[node] = grid.layout.n_cells();
    grid.layout.nodes.push_back(node);
    grid.tops.push_back(upper);
    grid.bottoms.push_back(bottom[node]);
    grid.is_convertible.push_back(types[node] != 0);
  }
  if (grid.layout.nodes.empty())
    throw arrays.file.error("no cell is active");
}

void read_connections(const GridArrays &arrays, Grid &grid)
{
  const std::vector<int> &ia = arrays.ints("IA"), &ja = arrays.ints("JA");
  grid.n_positions = ja.size();
  for (int cell = 0; cell < grid.layout.n_cells(); ++cell)
  {
    const int node = grid.layout.nodes[cell];
    if (ia[node + 1] - ia[node] > limits::modflow_neighbors + 1)
      throw arrays.file.error(fmt::format("{} has more neighbors than the limit of {}",
                                          grid.describe(cell), limits::modflow_neighbors));
    grid.residual_positions.push_back(ia[node] - 1);
    for (int k = ia[node]; k < ia[node + 1] - 1; ++k)
    {
      if (ja[k] < 1 || ja[k] > grid.layout.n_nodes() || grid.cell_of[ja[k] - 1] < 0)
        throw arrays.file.error(fmt::format("JA joins {} to node {}, which is no active cell",
                                            grid.describe(cell), ja[k]));
      if (const int other = grid.cell_of[ja[k] - 1]; other > cell)
        grid.connections.push_back({{cell, other}, k});
    }
  }
}

/// The outline of each node of a layer, as the file has it.
std::function<Outline(int)> listed_outlines(const GridArrays &arrays, const ModflowLayout &layout)
{
  if (layout.kind == ModflowLayout::Kind::dis)
  {
    const std::vector<double> &widths = arrays.doubles("DELR", layout.n_columns),
                              &heights = arrays.doubles("DELC", layout.n_rows);
    // The first row has the greatest y.
    std::vector<double> x(widths.size() + 1), y(heights.size() + 1);
    std::partial_sum(widths.begin(), widths.end(), x.begin() + 1);
    std::partial_sum(heights.rbegin(), heights.rend(), y.rbegin() + 1);
    return [x, y, n = layout.n_columns](const int node)
    {
      const int i = node / n, j = node % n;
      return Outline{
          {x[j], y[i + 1], 0}, {x[j + 1], y[i + 1], 0}, {x[j + 1], y[i], 0}, {x[j], y[i], 0}};
    };
  }
  if (!arrays.has("VERTICES"))
    throw arrays.file.error("the grid has no vertices, so its cells have no shape. Give the DISU "
                            "package VERTICES and CELL2D");
  const std::vector<double> &xy = arrays.doubles("VERTICES");
  const std::vector<int> &corners = arrays.ints("JAVERT"),
                         &starts = arrays.starts("IAVERT", layout.layer_size(), corners.size());
  return [&](const int node)
  {
    Outline outline;
    for (int k = starts[node] - 1; k < starts[node + 1] - 1; ++k)
    {
      if (corners[k] < 1 || std::size_t(corners[k]) > xy.size() / 2)
        throw arrays.file.error(fmt::format("{} has the vertex {}, which does not exist",
                                            layout.describe(node), corners[k]));
      const std::size_t v = corners[k] - 1;
      outline.push_back({xy[2 * v], xy[2 * v + 1], 0});
    }
    return outline;
  };
}

void read_outlines(const GridArrays &arrays, Grid &grid)
{
  const auto listed = listed_outlines(arrays, grid.layout);
  grid.outlines.resize(grid.layout.layer_size());
  for (const int node : grid.layout.nodes)
  {
    Outline &outline = grid.outlines[node % grid.layout.layer_size()];
    if (!outline.empty())
      continue;
    outline = without_repeats(listed(node % grid.layout.layer_size()));
    if (area(outline) < 0)
      std::reverse(outline.begin(), outline.end());
    const auto is_far = [](const Point &p) { return !is_length(p[0]) || !is_length(p[1]); };
    if (std::any_of(outline.begin(), outline.end(), is_far) || area(outline) <= 0)
      throw arrays.file.error(grid.layout.describe(node) + " has no finite, positive area");
    if (outline.size() > limits::modflow_neighbors)
      throw arrays.file.error(fmt::format("{} has more vertices than the limit of {}",
                                          grid.layout.describe(node), limits::modflow_neighbors));
  }
}
} // namespace

Grid read_grid(const std::string &path)
{
  const GridArrays arrays(path);
  Grid grid;
  grid.name = path;
  grid.layout = read_shape(arrays);
  read_cells(arrays, grid);
  read_connections(arrays, grid);
  read_outlines(arrays, grid);
  grid.x_origin = arrays.doubles("XORIGIN", 1)[0];
  grid.y_origin = arrays.doubles("YORIGIN", 1)[0];
  grid.angle = arrays.doubles("ANGROT", 1)[0];
  if (!is_length(grid.x_origin) || !is_length(grid.y_origin) || !is_length(grid.angle))
    throw arrays.file.error("XORIGIN, YORIGIN or ANGROT is not finite");
  return grid;
}
} // namespace bmz::modflow

std::string bmz::ModflowLayout::describe(const int node) const
{
  const auto [layer, row, column] = indices(node);
  return kind == Kind::dis    ? fmt::format("layer {}, row {}, column {}", layer, row, column)
         : kind == Kind::disv ? fmt::format("layer {}, cell {}", layer, column)
                              : fmt::format("cell {}", column);
}
