#pragma once

#include <bmz/base/index_lists.h>
#include <bmz/base/large_vector.h>
#include <bmz/base/range.h>
#include <bmz/linear/partition.h>

#include <functional>

namespace bmz
{
/// The own pieces of the domain that hold the mass: cells, or the lumps around vertices.
struct Holders
{
  std::vector<double> volumes;
  /// The unknowns of the vertices that holder k touches lie from starts[k] up to starts[k + 1].
  std::vector<int> starts{0}, vertices;

  void add(double volume, const int *first_vertex, int n_vertices);
  std::size_t size() const { return volumes.size(); }
};

/// The vertices through which holders exchange mass.
struct NodeGraph
{
  /// Of own vertices and ghosts.
  Vector volumes;
  /// Of each own one, itself included. An index that is no vertex has none.
  IndexLists neighbors;
};

/// Brings the holders' values into some bounds, and keeps the sum of their masses. What a
/// holder lacks or has too much is a debt, which the nearest holders with room pay. The result does
/// not depend on the partition. All functions are collective.
class Redistribution
{
public:
  /// The @p partition is that of the vertices, and must outlive the object. The graph is made only
  /// if a value leaves the bounds.
  Redistribution(const Partition &partition, Holders holders,
                 std::function<NodeGraph()> make_graph);

  /// Returns the mass that it had to add, over all ranks, because there was no room anywhere.
  double apply(const Range &bounds, std::vector<double> &values);

  const Holders holders;

private:
  void find_neighbors();
  double enforce(const Range &bounds, double sign, std::vector<double> &values);
  void pass_debts(double worst);
  double pay_from_everywhere(const Range &bounds, double debt, double sign,
                             std::vector<double> &values);

  const Partition &partition;
  std::function<NodeGraph()> make_graph;
  /// The own vertices, and from starts[k] on those to which the k-th can pass a debt.
  std::vector<int> vertices, starts, neighbors;
  /// Each neighbour's share of the volume of all the neighbours of its vertex.
  std::vector<double> volume_shares;
  /// Indexed like the outer unknowns. A balance is the mass on offer less the debt.
  Vector volumes, offered, balances, changes;
  /// How far each holder's value may still move.
  std::vector<double> offers;
};
} // namespace bmz
