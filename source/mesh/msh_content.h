#pragma once

#include <bmz/mesh/plain_mesh.h>

#include "msh_scanner.h"

#include <optional>

namespace bmz
{
/// Gathers a PlainMesh from what all versions of the Gmsh format hold.
class MshContent
{
public:
  MshContent(MshScanner &in, const std::string &name);

  /// Reads the coordinates of the node @p tag.
  void read_node(std::uint64_t tag);
  /// To be called after each section of nodes.
  void index_nodes();

  /// Reads the nodes of an element of Gmsh's @p type that lies in the physical @p groups.
  void read_element(std::uint64_t tag, int type, const std::vector<int> &groups);

  void read_physical_names();
  void read_node_data();

  PlainMesh finish();

private:
  std::optional<int> find_node(std::uint64_t tag) const;

  MshScanner &in;
  PlainMesh mesh;
  /// Tags and indices, sorted.
  std::vector<std::pair<std::uint64_t, int>> nodes;
  /// For each name of node data, its index in the mesh and its time step.
  std::map<std::string, std::pair<std::size_t, int>> views;
};
} // namespace bmz
