#include "msh_content.h"

#include <bmz/error.h>
#include <bmz/mesh/flat_mesh.h>

#include <bmz/mesh/plain_boundary.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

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

/// An element of first or second order. Refuses other types.
ElementType element_type(const MshScanner &in, const std::uint64_t tag, const int type)
{
  // By Gmsh's numbers, from 1.
  constexpr std::array<ElementType, 19> types = {{{1, 2, 2},
                                                  {2, 3, 3},
                                                  {2, 4, 4},
                                                  {3, 4, 4},
                                                  {3, 8, 8},
                                                  {3, 6, 6},
                                                  {3, 5, 5},
                                                  {1, 2, 3},
                                                  {2, 3, 6},
                                                  {2, 4, 9},
                                                  {3, 4, 10},
                                                  {3, 8, 27},
                                                  {3, 6, 18},
                                                  {3, 5, 14},
                                                  {0, 1, 1},
                                                  {2, 4, 8},
                                                  {3, 8, 20},
                                                  {3, 6, 15},
                                                  {3, 5, 13}}};
  const auto within = [type](const int low, const int high) { return type >= low && type <= high; };
  if (within(1, types.size()))
    return types[type - 1];
  if (within(20, 33) || within(36, 66) || within(71, 75) || within(79, 83) || within(90, 131))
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
  std::array<int, 27> v{};
  for (int k = 0; k < n_nodes; ++k)
  {
    const std::uint64_t node = in.size();
    const std::optional<int> index = find_node(node);
    if (!index)
      in.fail(fmt::format("element {} uses node {}, which $Nodes does not define.", tag, node));
    v[k] = *index;
  }

  if ((dim == 1 || dim == 2) && !groups.empty())
    group_of_entity.try_emplace({dim, entity}, groups[0]);
  if (dim == 0 && !groups.empty())
    mesh.spares.push_back({0, {v[0]}});
  n_in_no_group[dim] += groups.empty() ? 1 : 0;
  if (dim == 3 && mesh.solids.empty())
    forget_cell_data();
  for (std::size_t k = 0; dim == 1 && k < groups.size(); ++k)
    mesh.edges.push_back({{v[0], v[1]}, groups[k]});
  for (std::size_t k = 0; dim > 1 && k < std::max<std::size_t>(groups.size(), 1); ++k)
  {
    const int region = groups.empty() ? PlainCell::no_region : groups[k];
    if (dim == 3)
    {
      mesh.solids.push_back({{}, static_cast<std::uint8_t>(n_corners), false, region, tag});
      std::copy_n(v.begin(), n_corners, mesh.solids.back().vertices.begin());
      has_curved_solids = has_curved_solids || n_nodes > n_corners;
      continue;
    }
    mesh.cells.push_back(
        {n_corners == 3 ? Shape::triangle : Shape::quadrilateral, {}, region, tag});
    std::copy_n(v.begin(), n_corners, mesh.cells.back().vertices.begin());
    if (n_nodes > n_corners)
    {
      mesh.middle_nodes.resize(mesh.cells.size(), no_middles);
      std::copy(&v[n_corners], &v[n_nodes], mesh.middle_nodes.back().begin());
    }
  }
  return dim;
}

void MshContent::forget_cell_data()
{
  cells.clear();
  for (MeshData &data : mesh.cell_data)
    data.values.clear();
}

void MshContent::add_periodic_pair(const int dim, const int original, const int copy)
{
  periodic.push_back({dim, original, copy});
}

void MshContent::read_physical_names()
{
  for (std::size_t n = in.count(in.text_integer()); n > 0; --n)
  {
    const int dim = in.text_integer();
    const int number = in.text_integer();
    const std::string name = in.text_name();
    if (dim >= 0 && dim <= 3 && !name.empty())
      names[dim][number] = name;
  }
}

void MshContent::name_groups()
{
  const int sides = mesh.dim() - 1;
  mesh.region_names = names[mesh.dim()];
  mesh.part_names = names[sides];
  for (int dim = 0; dim < sides; ++dim)
    for (const auto &[number, name] : names[dim])
      mesh.other_names.push_back(name);

  const auto name_of = [&](const int entity)
  {
    const auto group = group_of_entity.find({sides, entity});
    return group == group_of_entity.end() ? "" : part_names(mesh, {group->second})[0].name;
  };
  std::set<std::array<std::string, 2>> pairs;
  for (const auto &[dim, original, copy] : periodic)
    if (dim == sides)
      pairs.insert({name_of(original), name_of(copy)});
  mesh.periodic_curves.assign(pairs.begin(), pairs.end());
}

void MshContent::turn_cells_into_faces()
{
  for (const PlainCell &cell : std::exchange(mesh.cells, {}))
    if (cell.region != PlainCell::no_region)
      mesh.faces.push_back(
          {{cell.vertices.begin(), cell.vertices.begin() + cell.n_vertices()}, cell.region});
  for (const PlainEdge &edge : std::exchange(mesh.edges, {}))
    mesh.spares.push_back({1, {edge.vertices.begin(), edge.vertices.end()}});
  mesh.middle_nodes.clear();
  if (has_curved_solids)
    mesh.notes.emplace_back("The mesh is of second order. In 3D, only its corners are used.");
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
  if (!on_nodes && cells.size() < mesh.n_listed())
  {
    for (std::size_t c = cells.size(); c < mesh.n_listed(); ++c)
      cells.emplace_back(mesh.dim() == 2 ? mesh.cells[c].number : mesh.solids[c].number,
                         static_cast<int>(c));
    std::sort(cells.begin(), cells.end());
  }
  const auto [data, n_components, n_entries] = read_data_head(carrier);
  data->values.resize((on_nodes ? mesh.vertices.size() : mesh.n_listed()) * data->n_components,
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
  if (mesh.n_listed() == 0)
    throw InputError(mesh.name + ": the file holds no triangles or quadrilaterals, and no solids. "
                                 "Mesh with `gmsh -2` or `gmsh -3`, and if there are physical "
                                 "curves, add a Physical Surface or Volume: Gmsh then saves only "
                                 "physical groups.");
  for (MeshData &data : mesh.node_data)
    data.values.resize(mesh.vertices.size() * data.n_components, no_value);
  for (MeshData &data : mesh.cell_data)
    data.values.resize(mesh.n_listed() * data.n_components, no_value);
  if (!mesh.middle_nodes.empty())
    mesh.middle_nodes.resize(mesh.cells.size(), no_middles);
  name_groups();
  if (const std::size_t n = std::accumulate(n_in_no_group.begin(),
                                            n_in_no_group.begin() + mesh.dim(), std::size_t{0});
      n > 0)
    mesh.notes.push_back(fmt::format("{} of the file's elements have a lower dimension than the "
                                     "cells, and lie in no physical group. They are left out.",
                                     n));
  if (mesh.dim() == 3)
    turn_cells_into_faces();
  else
    lay_flat(mesh);
  return std::move(mesh);
}
} // namespace bmz
