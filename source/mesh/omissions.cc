#include <bmz/mesh/omissions.h>

#include <bmz/input/text.h>

#include <bmz/mesh/plain_boundary.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// Some sides of a mesh's cells, by their vertices.
class Sides
{
public:
  explicit Sides(const CoarseMesh &mesh) : mesh(mesh) {}

  void add(const BoundaryFace &side)
  {
    for (const int v : mesh.corners(side))
      at_vertices.emplace(v, side);
  }

  /// Whether the element with these @p vertices lies in one of the sides, or is cut into some.
  bool meet(const std::vector<int> &vertices) const
  {
    const auto within = [](const std::vector<int> &part, const std::vector<int> &whole)
    {
      return std::all_of(part.begin(), part.end(),
                         [&](const int v)
                         { return std::find(whole.begin(), whole.end(), v) != whole.end(); });
    };
    for (auto [at, end] = at_vertices.equal_range(vertices[0]); at != end; ++at)
      if (const std::vector<int> corners = mesh.corners(at->second);
          within(vertices, corners) || within(corners, vertices))
        return true;
    return false;
  }

private:
  const CoarseMesh &mesh;
  std::multimap<int, BoundaryFace> at_vertices;
};

/// Counts elements, and knows where the first one lies.
struct Tally
{
  std::size_t count = 0;
  Point place{};

  void add(const PlainMesh &plain, const std::vector<int> &vertices)
  {
    if (count++ == 0)
      for (const int v : vertices)
        place = sum(place, scaled(plain.vertices[v], 1 / static_cast<double>(vertices.size())));
  }
};

std::vector<int> with_new_numbers(std::vector<int> vertices, const std::vector<int> &numbers)
{
  for (int &v : vertices)
    v = numbers[v];
  return vertices;
}

void note_spares(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                 const Sides &boundary, CoarseMesh &mesh)
{
  Tally inner, others;
  for (const auto &[dim, vertices] : plain.spares)
    if (!vertices.empty())
    {
      const bool is_inner =
          dim > 0 && dim < mesh.dim && !boundary.meet(with_new_numbers(vertices, vertex_numbers));
      (is_inner ? inner : others).add(plain, vertices);
    }
  if (inner.count > 0)
    mesh.notes.push_back(warning(
        "lower-elements", {"", inner.place},
        "{} of the file's elements have a lower dimension than the cells, and are left "
        "out, though they lie off the boundary, as at {}. For a fracture or a pipe, mesh it with "
        "thin cells.",
        inner.count, describe(inner.place, mesh.dim)));
  if (others.count > 0)
    mesh.notes.push_back(fmt::format("{} of the file's elements are points, or lie on the boundary "
                                     "in no part, as at {}. They are left out.",
                                     others.count, describe(others.place, mesh.dim)));
}

void note_detached(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                   const Sides &known, CoarseMesh &mesh)
{
  std::map<int, Tally> by_part;
  const auto check = [&](const std::vector<int> &vertices, const int part)
  {
    if (!vertices.empty() && !known.meet(with_new_numbers(vertices, vertex_numbers)))
      by_part[part].add(plain, vertices);
  };
  for (const PlainEdge &edge : plain.edges)
    check({edge.vertices.begin(), edge.vertices.end()}, edge.part);
  for (const PlainFace &face : plain.faces)
    check(face.vertices, face.part);
  for (const auto &[part, tally] : by_part)
  {
    const std::string name = part_names(plain, {part})[0].name;
    mesh.notes.push_back(
        warning("stray-elements", {name, tally.place},
                "{} elements of the group {} are no sides of cells, as at {}, and are left out. "
                "Mesh them together with the cells.",
                tally.count, in_quotes(name), describe(tally.place, mesh.dim)));
  }
}

void note_unusable_data(const PlainMesh &plain, CoarseMesh &mesh)
{
  for (const std::vector<MeshData> *all : {&plain.node_data, &plain.cell_data})
    for (const MeshData &data : *all)
      if (!data.fault.empty() || spellings(*all, data, 0).empty())
        mesh.notes.push_back(fmt::format(
            "The data {} are left out: they {}.", in_quotes(data.name),
            data.fault.empty() ? "have no name that an expression could use" : data.fault));
}
} // namespace

void note_names(const std::string &lead, const std::set<std::string> &names,
                std::vector<Notice> &notes)
{
  std::string list;
  for (const std::string &name : names)
    list += (list.empty() ? "" : ", ") + in_quotes(name);
  if (!list.empty())
    notes.emplace_back(fmt::format("{}: {}.", lead, list));
}

void note_omissions(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                    CoarseMesh &mesh)
{
  Sides sides(mesh);
  for (const BoundaryFace &face : mesh.boundary)
    sides.add(face);
  note_spares(plain, vertex_numbers, sides, mesh);
  for (const InnerEdge &edge : mesh.inner_edges)
    sides.add({edge.cells[0], edge.sides[0]});
  note_detached(plain, vertex_numbers, sides, mesh);
  note_unusable_data(plain, mesh);
}
} // namespace bmz
