#include "side_values.h"

#include <bmz/mesh/digest.h>

#include <memory>

namespace bmz
{
namespace
{
/// @p at_sites is NaN where the @p field holds as it is.
void prefer_at_sites(const std::shared_ptr<const std::vector<double>> &at_sites, Field &field)
{
  field.evaluate =
      [at_sites, inside = std::move(field.evaluate)](const Samples &samples, double *values)
  {
    inside(samples, values);
    for (std::size_t i = 0; samples.sites != nullptr && i < samples.size; ++i)
      if (const std::size_t site = samples.sites[i];
          site < at_sites->size() && std::isfinite((*at_sites)[site]))
        values[i] = (*at_sites)[site];
  };
}
} // namespace

SideFinder::SideFinder(const PlainMesh &plain)
    : plain(plain), at_vertices(group_pairs(static_cast<int>(plain.vertices.size()),
                                            [&](const auto &visit)
                                            {
                                              for (std::size_t s = 0; s < plain.n_sides(); ++s)
                                                for (const int p : side_vertices(plain, s))
                                                  visit(p, static_cast<int>(s));
                                            }))
{
}

std::vector<int> SideFinder::operator()(const IndexLists::List corners) const
{
  std::vector<int> sides;
  for (const int s : at_vertices[corners[0]])
    if (std::all_of(corners.begin(), corners.end(),
                    [&](const int p) { return has_index(side_vertices(plain, s), p); }))
      sides.push_back(s);
  return sides;
}

void add_side_values(const PlainMesh &plain, const IndexLists &sides,
                     std::vector<Variable> &variables, std::uint64_t &checksum)
{
  for (const MeshData &data : plain.side_data)
    for (int k = 0; k < data.n_components; ++k)
    {
      auto values = std::make_shared<std::vector<double>>(sides.size(), std::nan(""));
      for (int f = 0; f < sides.size(); ++f)
        for (const std::size_t s : sides[f])
          if (const double value = data.values[s * data.n_components + k]; !std::isnan(value))
            (*values)[f] = value;
      Digest digest;
      digest.add(checksum);
      digest.add_all(*values);
      checksum = digest.value();
      for (const std::string &name : spellings(plain.side_data, data, k))
        for (Variable &variable : variables)
          if (variable.name == name || variable.name == "cell:" + name)
            prefer_at_sites(values, variable.field);
    }
}

void add_side_values(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                     CoarseMesh &mesh)
{
  if (plain.side_data.empty())
    return;
  std::vector<int> plain_vertices(mesh.vertices.size());
  for (std::size_t v = 0; v < vertex_numbers.size(); ++v)
    if (vertex_numbers[v] >= 0)
      plain_vertices[vertex_numbers[v]] = static_cast<int>(v);
  const SideFinder sides_at(plain);
  IndexLists sides;
  for (const BoundaryFace &face : mesh.boundary)
  {
    std::vector<int> corners = mesh.corners(face);
    for (int &corner : corners)
      corner = plain_vertices[corner];
    sides.add(sides_at(as_list(corners)));
  }
  // The mesh's checksums are in the checkpoints of releases that did not read these values.
  std::uint64_t unused = 0;
  add_side_values(plain, sides, mesh.variables, unused);
}

int part_of_side(const PlainMesh &plain, const std::size_t side)
{
  return plain.dim() == 2 ? plain.edges[side].part : plain.faces[side].part;
}

bool is_at_rest(const PlainMesh &plain, const int number)
{
  const auto velocity = std::find_if(plain.side_data.begin(), plain.side_data.end(),
                                     [](const MeshData &data) { return data.name == "U"; });
  if (velocity == plain.side_data.end())
    return false;
  for (std::size_t i = 0; i < velocity->values.size(); ++i)
    if (velocity->values[i] != 0 && part_of_side(plain, i / velocity->n_components) == number)
      return false;
  return true;
}
} // namespace bmz
