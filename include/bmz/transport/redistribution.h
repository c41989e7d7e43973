#pragma once

#include <bmz/base/index_lists.h>
#include <bmz/base/large_vector.h>
#include <bmz/base/range.h>
#include <bmz/linear/partition.h>

#include <functional>

namespace bmz
{
/// The own pieces of the domain that hold the mass: cells, or the lumps around vertices.
struct ControlVolumes
{
  std::vector<double> volumes;
  /// The unknowns of the vertices that the k-th touches lie from starts[k] up to starts[k + 1].
  std::vector<int> starts{0}, vertices;

  void add(double volume, const int *first_vertex, int n_vertices);
  std::size_t size() const { return volumes.size(); }
};

/// The vertices through which control volumes exchange mass.
struct NodeGraph
{
  /// Of own vertices and ghosts.
  Vector volumes;
  /// Of each own one, itself included. An index that is no vertex has none.
  IndexLists neighbors;
};

/// Clips the control volumes' averages to some bounds, and redistributes the mass defect to the
/// nearest neighbours that have room for it. The result does not depend on the partition.
/// All functions are collective.
class Redistribution
{
public:
  /// The @p partition is that of the vertices, and must outlive the object. The graph is made only
  /// if a value leaves the bounds.
  Redistribution(const Partition &partition, ControlVolumes control_volumes,
                 std::function<NodeGraph()> make_graph);

  /// Returns the mass that it had to add, over all ranks, because there was no room anywhere.
  double apply(const Range &bounds, std::vector<double> &values);

  const ControlVolumes control_volumes;

private:
  void find_neighbors();
  double enforce(const Range &bounds, double sign, std::vector<double> &values);
  void pass_defects(double worst);
  double spread_globally(const Range &bounds, double defect, double sign,
                         std::vector<double> &values);

  const Partition &partition;
  std::function<NodeGraph()> make_graph;
  /// The own vertices, and from starts[k] on those to which the k-th can pass a defect.
  std::vector<int> vertices, starts, neighbors;
  /// Each neighbour's fraction of the volume of all the neighbours of its vertex.
  std::vector<double> volume_fractions;
  /// Indexed like the skeleton unknowns. A balance is the mass on offer less the defect.
  Vector volumes, offered, balances, changes;
  /// How far each control volume's value may still move.
  std::vector<double> offers;
};
} // namespace bmz
