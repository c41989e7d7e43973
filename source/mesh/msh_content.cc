#include "msh_content.h"

#include <bmz/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr double no_value = std::numeric_limits<double>::quiet_NaN();
constexpr int most_components = 9;
constexpr std::size_t most_views = 1000;

/// The nodes of a point, a line, a triangle or a quadrilateral of first order. Refuses other types.
int n_nodes(const MshScanner &in, const std::uint64_t tag, const int type)
{
  if (type == 15)
    return 1;
  if (type >= 1 && type <= 3)
    return type + 1;
  const auto within = [type](const int low, const int high) { return type >= low && type <= high; };
  if (within(4, 7) || within(11, 14) || within(17, 19) || within(29, 33) || within(92, 93))
    in.fail(fmt::format("element {} is three-dimensional (type {}), but mesh files must be 2D.",
                        tag, type));
  if (within(8, 10) || type == 16 || within(20, 28) || within(36, 66))
    in.fail(fmt::format("element {} is a {}-order element (type {}). Only first-order elements are "
                        "supported: mesh with Mesh.ElementOrder = 1.",
                        tag, type <= 16 ? "second" : "higher", type));
  in.fail(fmt::format("element {} has the unsupported type {}.", tag, type));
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

void MshContent::read_element(const std::uint64_t tag, const int type,
                              const std::vector<int> &groups)
{
  const int n = n_nodes(in, tag, type);
  std::array<int, 4> vertices{};
  for (int v = 0; v < n; ++v)
  {
    const std::uint64_t node = in.size();
    const std::optional<int> index = find_node(node);
    if (!index)
      in.fail(fmt::format("element {} uses node {}, which $Nodes does not define.", tag, node));
    vertices[v] = *index;
  }

  const Shape shape = n == 3 ? Shape::triangle : Shape::quadrilateral;
  if (n > 2 && groups.empty())
    mesh.cells.push_back({shape, vertices, PlainCell::no_region, tag});
  for (const int group : groups)
    if (n > 2)
      mesh.cells.push_back({shape, vertices, group, tag});
    else if (n == 2)
      mesh.edges.push_back({{vertices[0], vertices[1]}, group});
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

void MshContent::read_node_data()
{
  std::vector<std::string> strings;
  for (std::size_t n = in.count(in.text_integer()); n > 0; --n)
    strings.push_back(in.text_name());
  for (std::size_t n = in.count(in.text_integer()); n > 0; --n)
    in.text_real();
  std::vector<int> integers;
  for (std::size_t n = in.count(in.text_integer()); n > 0; --n)
    integers.push_back(in.text_integer());
  if (integers.size() < 3)
    in.fail("expected three integer tags: the time step, the components and the nodes.");
  const int step = integers[0];
  const int n_components = integers[1];
  if (n_components < 1 || n_components > most_components)
    in.fail(
        fmt::format("node data have 1 to {} components, not {}.", most_components, n_components));
  in.end_line();

  // A view comes in several sections if it is partitioned or has several time steps.
  const std::string name = strings.empty() ? "" : strings[0];
  const auto [view, is_new] = views.try_emplace(name, mesh.node_data.size(), step);
  if (views.size() > most_views)
    in.fail(fmt::format("there are more than {} kinds of node data.", most_views));
  if (is_new)
    mesh.node_data.push_back({name, n_components, {}, {}});
  MeshData &data = mesh.node_data[view->second.first];
  if (step != view->second.second)
    data.fault = "have several time steps. Save only the step to be used";
  else if (n_components != data.n_components)
    data.fault = "are given twice, with different numbers of components";
  data.values.resize(mesh.vertices.size() * data.n_components, no_value);

  for (std::size_t n = in.count(integers[2]); n > 0; --n)
  {
    // Gmsh may keep the data of nodes that it leaves out of the file.
    const std::uint64_t tag = in.binary() ? in.integer() : in.size();
    const std::optional<int> node = find_node(tag);
    for (int k = 0; k < n_components; ++k)
      if (const double value = in.real(); node && data.fault.empty())
      {
        double &stored = data.values[std::size_t(*node) * n_components + k];
        if (!std::isnan(stored) && stored != value)
          data.fault = fmt::format("have two different values at node {}", tag);
        stored = value;
      }
  }
}

PlainMesh MshContent::finish()
{
  if (mesh.cells.empty())
    throw InputError(mesh.name + ": the file holds no triangles or quadrilaterals. Mesh with "
                                 "`gmsh -2`, and if there are physical curves, add a Physical "
                                 "Surface: Gmsh then saves only physical groups.");
  for (MeshData &data : mesh.node_data)
    data.values.resize(mesh.vertices.size() * data.n_components, no_value);
  return std::move(mesh);
}
} // namespace bmz
