#include "msh_content.h"

#include <bmz/error.h>
#include <bmz/mesh/flat_mesh.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace bmz
{
namespace
{
constexpr double no_value = std::numeric_limits<double>::quiet_NaN();
constexpr int most_components = 9;
constexpr std::size_t most_views = 1000;
constexpr std::array<int, 5> no_middles = {-1, -1, -1, -1, -1};

struct ElementType
{
  int dim, n_corners, n_nodes;
};

/// A point, or a line, a triangle or a quadrilateral of first or second order. Refuses other types.
ElementType element_type(const MshScanner &in, const std::uint64_t tag, const int type)
{
  static const std::map<int, ElementType> types = {{15, {0, 1, 1}}, {1, {1, 2, 2}}, {8, {1, 2, 3}},
                                                   {2, {2, 3, 3}},  {9, {2, 3, 6}}, {3, {2, 4, 4}},
                                                   {16, {2, 4, 8}}, {10, {2, 4, 9}}};
  if (const auto known = types.find(type); known != types.end())
    return known->second;
  const auto within = [type](const int low, const int high) { return type >= low && type <= high; };
  if (within(4, 7) || within(11, 14) || within(17, 19) || within(29, 33) || within(92, 93))
    in.fail(fmt::format("element {} is three-dimensional (type {}), but mesh files must be 2D.",
                        tag, type));
  if (within(20, 28) || within(36, 66))
    in.fail(fmt::format("element {} is a higher-order element (type {}). Only the first and the "
                        "second order are supported: mesh with Mesh.ElementOrder = 2.",
                        tag, type));
  in.fail(fmt::format("element {} has the unsupported type {}.", tag, type));
}

std::string read_view_name(MshScanner &in)
{
  std::vector<std::string> strings;
  for (std::size_t n = in.count(in.text_integer()); n > 0; --n)
    strings.push_back(in.text_name());
  return strings.empty() ? "" : strings[0];
}
} // namespace

MshContent::MshContent(MshScanner &in, const std::string &name) : in(in)
{
  mesh.name = name;
}

void MshContent::read_node(const std::uint64_t tag)
{
  nodes.emplace_back(tag, static_cast<int>(mesh.vertices.size()));
  for (double &x : mesh.vertices.emplace_back())
    if (!std::isfinite(x = in.real()))
      in.fail(fmt::format("node {} has a coordinate that is not finite.", tag));
}

void MshContent::index_nodes()
{
  // A file to which Gmsh has appended views repeats its nodes.
  const auto repeats = [&](const auto &a, const auto &b)
  {
    if (a.first == b.first && mesh.vertices[a.second] != mesh.vertices[b.second])
      in.fail(fmt::format("node {} is defined twice, at different points.", a.first));
    return a.first == b.first;
  };
  if (!std::is_sorted(nodes.begin(), nodes.end()))
    std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end(), repeats), nodes.end());
}

std::optional<int> MshContent::find_node(const std::uint64_t tag) const
{
  // Tags mostly count up from 1.
  if (tag - 1 < nodes.size() && nodes[tag - 1].first == tag)
    return nodes[tag - 1].second;
  const auto node = std::lower_bound(nodes.begin(), nodes.end(), std::make_pair(tag, 0));
  if (node == nodes.end() || node->first != tag)
    return std::nullopt;
  return node->second;
}

std::optional<int> MshContent::find_cell(const std::uint64_t tag) const
{
  const auto cell = std::lower_bound(cells.begin(), cells.end(), std::make_pair(tag, 0));
  if (cell == cells.end() || cell->first != tag)
    return std::nullopt;
  return cell->second;
}

int MshContent::read_element(const std::uint64_t tag, const int type, const int entity,
                             const std::vector<int> &groups)
{
  const auto [dim, n_corners, n_nodes] = element_type(in, tag, type);
  PlainCell cell{
      n_corners == 3 ? Shape::triangle : Shape::quadrilateral, {}, PlainCell::no_region, tag};
  std::array<int, 5> middles = no_middles;
  for (int v = 0; v < n_nodes; ++v)
  {
    const std::uint64_t node = in.size();
    const std::optional<int> index = find_node(node);
    if (!index)
      in.fail(fmt::format("element {} uses node {}, which $Nodes does not define.", tag, node));
    (v < n_corners ? cell.vertices[v] : middles[v - n_corners]) = *index;
  }

  if (dim == 1 && !groups.empty())
    group_of_curve.emplace(entity, groups[0]);
  for (std::size_t k = 0; dim == 1 && k < groups.size(); ++k)
    mesh.edges.push_back({{cell.vertices[0], cell.vertices[1]}, groups[k]});
  for (std::size_t k = 0; dim == 2 && k < std::max<std::size_t>(groups.size(), 1); ++k)
  {
    cell.region = groups.empty() ? PlainCell::no_region : groups[k];
    if (n_nodes > n_corners)
    {
      mesh.middle_nodes.resize(mesh.cells.size(), no_middles);
      mesh.middle_nodes.push_back(middles);
    }
    mesh.cells.push_back(cell);
  }
  return dim;
}

void MshContent::add_periodic_curves(const int original, const int copy)
{
  periodic.push_back({original, copy});
}

void MshContent::name_periodic_curves()
{
  const auto name_of = [this](const int curve)
  {
    const auto group = group_of_curve.find(curve);
    if (group == group_of_curve.end())
      return std::string();
    const auto named = mesh.part_names.find(group->second);
    return named == mesh.part_names.end() ? std::to_string(group->second) : named->second;
  };
  std::set<std::array<std::string, 2>> pairs;
  for (const auto &[original, copy] : periodic)
    pairs.insert({name_of(original), name_of(copy)});
  mesh.periodic_curves.assign(pairs.begin(), pairs.end());
}

void MshContent::read_physical_names()
{
  for (std::size_t n = in.count(in.text_integer()); n > 0; --n)
  {
    const int dim = in.text_integer();
    const int number = in.text_integer();
    const std::string name = in.text_name();
    if (dim >= 0 && dim <= 2 && !name.empty())
      (dim == 0 ? mesh.point_names : dim == 1 ? mesh.part_names : mesh.region_names)[number] = name;
  }
}

MshContent::DataHead MshContent::read_data_head(const Carrier carrier)
{
  const std::string name = read_view_name(in);
  for (std::size_t n = in.count(in.text_integer()); n > 0; --n)
    in.text_real();
  std::vector<int> integers;
  for (std::size_t n = in.count(in.text_integer()); n > 0; --n)
    integers.push_back(in.text_integer());
  if (integers.size() < 3)
    in.fail("expected three integer tags: the time step, the components and the entries.");
  const int step = integers[0];
  const int n_components = integers[1];
  if (n_components < 1 || n_components > most_components)
    in.fail(fmt::format("data have 1 to {} components, not {}.", most_components, n_components));
  in.end_line();

  // A view comes in several sections if it is partitioned or has several time steps.
  std::vector<MeshData> &all = carrier == Carrier::nodes ? mesh.node_data : mesh.cell_data;
  const auto [view, is_new] = views.try_emplace({carrier, name}, all.size(), step);
  if (views.size() > most_views)
    in.fail(fmt::format("there are more than {} kinds of data.", most_views));
  if (is_new)
    all.push_back({name, n_components, {}, {}});
  MeshData &data = all[view->second.first];
  if (step != view->second.second)
    data.fault = "have several time steps. Save only the step to be used";
  else if (n_components != data.n_components)
    data.fault = "are given twice, with different numbers of components";
  return {&data, n_components, in.count(integers[2])};
}

void MshContent::read_data(const Carrier carrier)
{
  const bool on_nodes = carrier == Carrier::nodes;
  if (!on_nodes && cells.size() < mesh.cells.size())
  {
    for (std::size_t c = cells.size(); c < mesh.cells.size(); ++c)
      cells.emplace_back(mesh.cells[c].number, static_cast<int>(c));
    std::sort(cells.begin(), cells.end());
  }
  const auto [data, n_components, n_entries] = read_data_head(carrier);
  data->values.resize((on_nodes ? mesh.vertices.size() : mesh.cells.size()) * data->n_components,
                      no_value);
  for (std::size_t n = n_entries; n > 0; --n)
  {
    // Gmsh may keep the data of what it leaves out of the file, and lines have data too.
    const std::uint64_t tag = in.binary() ? in.integer() : in.size();
    const std::optional<int> index = on_nodes ? find_node(tag) : find_cell(tag);
    for (int k = 0; k < n_components; ++k)
      if (const double value = in.real(); index && data->fault.empty())
      {
        double &stored = data->values[std::size_t(*index) * n_components + k];
        if (!std::isnan(stored) && stored != value)
          data->fault =
              fmt::format("have two different values at {} {}", on_nodes ? "node" : "element", tag);
        stored = value;
      }
  }
}

void MshContent::note_data_on_elements_nodes()
{
  MeshData *const data = read_data_head(Carrier::elements).data;
  data->fault = "are $ElementNodeData, which are not supported. Save them as $NodeData or as "
                "$ElementData";
}

PlainMesh MshContent::finish()
{
  if (mesh.cells.empty())
    throw InputError(mesh.name + ": the file holds no triangles or quadrilaterals. Mesh with "
                                 "`gmsh -2`, and if there are physical curves, add a Physical "
                                 "Surface: Gmsh then saves only physical groups.");
  for (MeshData &data : mesh.node_data)
    data.values.resize(mesh.vertices.size() * data.n_components, no_value);
  for (MeshData &data : mesh.cell_data)
    data.values.resize(mesh.cells.size() * data.n_components, no_value);
  if (!mesh.middle_nodes.empty())
    mesh.middle_nodes.resize(mesh.cells.size(), no_middles);
  name_periodic_curves();
  lay_flat(mesh);
  return std::move(mesh);
}
} // namespace bmz
