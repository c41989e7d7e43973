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

  /// Reads the nodes of an element of Gmsh's @p type that lies in an @p entity and in the
  /// physical @p groups. Returns its dimension.
  int read_element(std::uint64_t tag, int type, int entity, const std::vector<int> &groups);

  void read_physical_names();
  /// Takes the dimension and the tags of two entities.
  void add_periodic_pair(int dim, int original, int copy);

  enum class Carrier
  {
    nodes,
    elements
  };
  void read_data(Carrier carrier);
  /// Reads the head of $ElementNodeData, so that an expression that uses them hears why it cannot.
  void note_data_on_elements_nodes();

  PlainMesh finish();

private:
  std::optional<int> find_node(std::uint64_t tag) const;
  /// The first listing of an element among the mesh's cells.
  std::optional<int> find_cell(std::uint64_t tag) const;
  /// What a section adds to, and how much.
  struct DataHead
  {
    MeshData *data;
    int n_components;
    std::size_t n_entries;
  };
  DataHead read_data_head(Carrier carrier);
  /// What was read for flat elements does not hold for solids.
  void forget_cell_data();
  void name_groups();
  void turn_cells_into_faces();

  MshScanner &in;
  PlainMesh mesh;
  /// Tags and indices, sorted.
  std::vector<std::pair<std::uint64_t, int>> nodes;
  /// The same for the cells, once data ask for them.
  std::vector<std::pair<std::uint64_t, int>> cells;
  /// For each name of data, its index in the mesh and its time step.
  std::map<std::pair<Carrier, std::string>, std::pair<std::size_t, int>> views;
  /// The first physical group of each entity that has one, by its dimension and tag.
  std::map<std::pair<int, int>, int> group_of_entity;
  std::vector<std::array<int, 3>> periodic;
  /// Of the physical groups of each dimension, by number.
  std::array<std::map<int, std::string>, 4> names;
  /// The elements of each dimension that lie in no physical group.
  std::array<std::size_t, 4> n_in_no_group{};
  bool has_curved_solids = false;
};
} // namespace bmz
