#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/mesh/inner_lines.h>

#include "faces.h"
#include <bmz/mesh/plain_boundary.h>

#include <boost/pending/disjoint_sets.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace bmz
{
namespace
{
FaceKey key_of(const CoarseMesh &mesh, const InnerEdge &edge, const int bank = 0)
{
  return face_key(mesh, edge.cells[bank], edge.sides[bank]);
}

std::string describe_edge(const CoarseMesh &mesh, const InnerEdge &edge)
{
  if (mesh.dim == 3)
    return "at " + describe(mesh.center({edge.cells[0], edge.sides[0]}), 3);
  const FaceKey ends = key_of(mesh, edge);
  return fmt::format("from {} to {}", describe(mesh.vertices[ends[0]]),
                     describe(mesh.vertices[ends[1]]));
}

/// An entry of the Boundary that names a curve.
struct Claim
{
  /// Of two, the higher wins.
  int order = 0;
  bool is_dirichlet = false;
  const Entry *list = nullptr;
};

/// The mesh's parts, and then the curves that lie wholly inside it. Those yield their names to the
/// entries of `Parts`.
std::vector<PartName> all_curves(const CoarseMesh &mesh, const BoundarySettings &settings)
{
  std::vector<PartName> curves = mesh.parts;
  std::set<std::string> taken;
  for (const PartName &part : mesh.parts)
    taken.insert(part.name);
  for (const Labeled &entry : split_labeled(settings.parts, "name: condition"))
    taken.insert(entry.names[0]);
  for (const InnerEdge &edge : mesh.inner_edges)
    for (const PartName &group : edge.groups)
      if (taken.insert(group.name).second)
        curves.push_back(group);
  return curves;
}

/// The last claim on each curve, by its name.
std::map<std::string, Claim> find_claims(const CoarseMesh &mesh, const BoundarySettings &settings)
{
  const std::vector<PartName> curves = all_curves(mesh, settings);
  std::map<std::string, Claim> claims;
  int order = 0;
  const auto claim = [&](const std::string &label, const bool is_dirichlet, const Entry &list)
  {
    // `all` is the rest of the boundary, whatever else goes by that name.
    if (!same_name(label, "all"))
      for (const std::size_t curve : find_parts(label, curves))
        claims[curves[curve].name] = {++order, is_dirichlet, &list};
  };
  for (const auto &[kind, list] : settings.conditions)
    for (const Labeled &entry :
         split_labeled(list, kind == ConditionKind::robin ? "parts: α, g" : "parts: expression"))
      for (const std::string &label : entry.names)
        claim(label, kind == ConditionKind::dirichlet, list);
  for (const Labeled &entry : split_labeled(settings.periodic, "part: part"))
    for (const std::string &label : {entry.names[0], std::string(unquote(entry.body.text))})
      claim(label, false, settings.periodic);
  return claims;
}

/// An edge to cut, with only the groups that have a claim.
struct Cut : InnerEdge
{
  const Entry *list = nullptr;
};

/// Whether the two cells at an @p edge lie in different regions.
bool parts_regions(const CoarseMesh &mesh, const InnerEdge &edge)
{
  const auto region = std::find_if(mesh.variables.begin(), mesh.variables.end(),
                                   [](const Variable &v) { return v.field.place == "region"; });
  if (region == mesh.variables.end())
    return false;
  const std::array<Point, 2> anywhere{};
  const std::array<std::uint32_t, 2> cells = {std::uint32_t(edge.cells[0]),
                                              std::uint32_t(edge.cells[1])};
  std::array<double, 2> numbers{};
  region->field.evaluate({2, anywhere.data(), cells.data(), 0}, numbers.data());
  return numbers[0] != numbers[1];
}

/// Whether the settings make use of the interface with this name.
bool is_used(const PartName &group, const Settings &settings)
{
  std::vector<std::string> labels;
  for (const Entry &wall : settings.output.walls)
    for (const Entry &name : split_list(wall, ","))
      labels.emplace_back(unquote(name.text));
  for (const Entry *list : {&settings.boundary.resistance, &settings.flow.resistance})
    for (const Labeled &entry : split_labeled(*list, "interfaces: r"))
      labels.insert(labels.end(), entry.names.begin(), entry.names.end());
  return std::any_of(labels.begin(), labels.end(),
                     [&](const std::string &label) { return !find_parts(label, {group}).empty(); });
}

/// Tells of each group on the inner @p edges that it changes nothing. One between regions is
/// mostly named for its flux, and gets no warning.
void note_unclaimed(const std::vector<InnerEdge> &edges, const Settings &settings, CoarseMesh &mesh)
{
  std::map<std::pair<std::string, std::string>, std::vector<const InnerEdge *>> by_group;
  for (const InnerEdge &edge : edges)
    for (const PartName &group : edge.groups)
      by_group[{group.name, group.number}].push_back(&edge);
  for (const auto &[group, own] : by_group)
  {
    if (is_used({group.first, group.second}, settings))
      continue;
    const bool is_border = std::all_of(
        own.begin(), own.end(), [&](const InnerEdge *edge) { return parts_regions(mesh, *edge); });
    const std::string text = fmt::format(
        "{} {} of the group {} lie inside the mesh, as {}, and neither conduct nor block.",
        own.size(), mesh.dim == 2 ? "edges" : "faces", in_quotes(group.first),
        describe_edge(mesh, *own[0]));
    mesh.notes.push_back(
        is_border ? Notice("Between regions, " + text)
                  : warning("inner-group", {group.first},
                            "{} For a fracture, mesh it with thin cells. For a baffle, or to "
                            "measure the flux only, name it in Boundary/Resistance, with inf or 0.",
                            text));
  }
}

/// Takes the edges to cut out of the mesh's list.
std::vector<Cut> take_cuts(CoarseMesh &mesh, const Settings &settings)
{
  const std::map<std::string, Claim> claims = find_claims(mesh, settings.boundary);
  std::vector<Cut> cuts;
  std::vector<InnerEdge> rest, unclaimed;
  std::set<std::string> ignored;
  for (const InnerEdge &edge : mesh.inner_edges)
  {
    std::vector<PartName> groups;
    std::copy_if(edge.groups.begin(), edge.groups.end(), std::back_inserter(groups),
                 [&](const PartName &group) { return claims.count(group.name) > 0; });
    if (groups.empty())
    {
      rest.push_back(edge);
      unclaimed.push_back(edge);
      continue;
    }
    std::sort(groups.begin(), groups.end(),
              [&](const PartName &a, const PartName &b)
              { return claims.at(a.name).order > claims.at(b.name).order; });
    const Claim &winner = claims.at(groups[0].name);
    if (!winner.is_dirichlet)
    {
      if (ignored.insert(groups[0].name).second)
        mesh.notes.push_back(warning(
            "inner-condition", {groups[0].name},
            "{}: the {} {} runs inside the mesh, {}. An inner {} takes only a "
            "Dirichlet condition, so this one has none. For a thin wall, give it a "
            "Boundary/Resistance.",
            winner.list->place, mesh.dim == 2 ? "curve" : "surface", in_quotes(groups[0].name),
            describe_edge(mesh, edge), mesh.dim == 2 ? "line" : "surface"));
      rest.push_back(edge);
      continue;
    }
    cuts.push_back({{edge.cells, edge.sides, std::move(groups)}, winner.list});
  }
  note_unclaimed(unclaimed, settings, mesh);
  mesh.inner_edges = std::move(rest);
  return cuts;
}

/// The index of @p value in @p values, to which it is added unless one is the @p same.
template <typename T, typename Same>
int index_among(std::vector<T> &values, const T &value, const Same &same)
{
  const auto index = std::find_if(values.begin(), values.end(), same) - values.begin();
  if (index == static_cast<std::ptrdiff_t>(values.size()))
    values.push_back(value);
  return static_cast<int>(index);
}

int part_set_of(const Cut &cut, CoarseMesh &mesh)
{
  std::vector<int> set;
  for (const PartName &group : cut.groups)
  {
    set.push_back(index_among(mesh.parts, group,
                              [&](const PartName &part) { return part.name == group.name; }));
    std::vector<std::string> &others = mesh.other_groups;
    others.erase(std::remove(others.begin(), others.end(), group.name), others.end());
  }
  std::sort(set.begin(), set.end());
  set.erase(std::unique(set.begin(), set.end()), set.end());
  return index_among(mesh.part_sets, set, [&](const auto &other) { return other == set; });
}
} // namespace

void find_inner_edges(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                      CoarseMesh &mesh)
{
  std::map<FaceKey, std::set<int>> numbers;
  for (const PlainEdge &edge : plain.edges)
    numbers[sorted_key(FaceKey{vertex_numbers[edge.vertices[0]], vertex_numbers[edge.vertices[1]]},
                       2)]
        .insert(edge.part);
  for (const BoundaryFace &face : mesh.boundary)
    numbers.erase(face_key(mesh, face.cell, face.side));

  std::map<FaceKey, std::pair<int, int>> first_banks;
  for (int c = 0; !numbers.empty() && c < static_cast<int>(mesh.cells.size()); ++c)
    for (int side = 0; side < reference_cell(mesh.cells[c].shape).n_sides(); ++side)
    {
      const auto tagged = numbers.find(face_key(mesh, c, side));
      if (tagged == numbers.end() || first_banks.try_emplace(tagged->first, c, side).second)
        continue;
      const auto [other, other_side] = first_banks.at(tagged->first);
      mesh.inner_edges.push_back(
          {{other, c}, {other_side, side}, part_names(plain, tagged->second)});
    }
}

void split_vertices(CoarseMesh &mesh, const std::vector<InnerEdge> &cuts)
{
  std::set<FaceKey> open;
  std::vector<bool> on_cut(mesh.vertices.size(), false);
  for (const InnerEdge &cut : cuts)
    for (const int vertex : *open.insert(key_of(mesh, cut)).first)
      if (vertex >= 0)
        on_cut[vertex] = true;
  // The cells' entries for those vertices, and each closed side there.
  std::vector<int *> corners;
  std::multimap<std::pair<int, FaceKey>, std::size_t> spokes;
  for (CoarseCell &cell : mesh.cells)
    for (int v = 0; v < shape_sizes[cell.shape].n_vertices; ++v)
      if (const int vertex = cell.vertices[v]; on_cut[vertex])
      {
        for (int side = 0; side < shape_sizes[cell.shape].n_sides; ++side)
          if (const FaceKey key = face_key(reference_cell(cell.shape), cell.vertices.data(), side);
              std::count(key.begin(), key.end(), vertex) > 0 && open.count(key) == 0)
            spokes.emplace(std::pair(vertex, key), corners.size());
        corners.push_back(&cell.vertices[v]);
      }
  boost::disjoint_sets_with_storage<> fans(corners.size());
  for (const auto &[spoke, corner] : spokes)
    fans.union_set(corner, spokes.find(spoke)->second);

  std::map<std::size_t, int> vertex_of_fan;
  for (std::size_t k = 0; k < corners.size(); ++k)
  {
    const int vertex = *corners[k];
    const auto [entry, is_new] = vertex_of_fan.try_emplace(fans.find_set(k), vertex);
    if (is_new && !on_cut[vertex])
    {
      entry->second = static_cast<int>(mesh.vertices.size());
      mesh.vertices.push_back(Point(mesh.vertices[vertex]));
    }
    on_cut[vertex] = false;
    *corners[k] = entry->second;
  }
}

void cut_inner_lines(CoarseMesh &mesh, const Settings &settings)
{
  if (mesh.inner_edges.empty())
    return;
  const std::vector<Cut> cuts = take_cuts(mesh, settings);
  if (!cuts.empty())
    mesh.checksum_before_cuts = checksum(mesh);
  split_vertices(mesh, {cuts.begin(), cuts.end()});
  for (const Cut &cut : cuts)
  {
    if (key_of(mesh, cut, 0) == key_of(mesh, cut, 1))
      refuse(*cut.list,
             fmt::format(mesh.dim == 2
                             ? "the inner line {} {} is a single edge with two free ends. Mesh "
                               "it with two edges or more, as by Transfinite Curve."
                             : "the inner surface {} has a face {} whose corners all lie on its "
                               "free rim. Mesh it more finely there.",
                         in_quotes(cut.groups[0].name), describe_edge(mesh, cut)));
    const int set = part_set_of(cut, mesh);
    for (const int bank : {0, 1})
      mesh.boundary.push_back({cut.cells[bank], cut.sides[bank], set});
    mesh.n_cut_faces += 2;
  }
}
} // namespace bmz
