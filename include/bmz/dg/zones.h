#pragma once

#include <bmz/dg/contacts.h>
#include <bmz/dg/data_range.h>
#include <bmz/dg/diffusion.h>

namespace bmz
{
/// The Zones of one species on a space. A held cell has its value throughout, and its neighbors
/// meet that on their faces. A loading is even over the zone's water.
class DgZones
{
public:
  /// The arguments must outlive the object. Throws InputError for a zone without cells. Collective.
  DgZones(const DgSpace &space, const Problem &problem, const DgContacts &contacts);

  /// Takes the data of a @p time, and adds them to the @p range. Returns whether other cells are
  /// held than before. Collective.
  bool move_to(const DgFlow &flow, double time, DataRange &range);

  /// Makes the held cells conduct far better than their neighbors. Those then give each face its
  /// flux and its penalty, as in Nitsche's method for a Dirichlet value. Collective.
  void stiffen(std::vector<CellDiffusion> &diffusions) const;
  /// For each own unknown.
  std::vector<bool> held_unknowns() const;
  /// Sets the held cells of @p u. Collective.
  void hold(Vector &u) const;
  void add_loading(Vector &load) const;

  /// What each zone takes out of the own cells, if @p u solves the system of a @p matrix and a
  /// @p load. For a held cell, that is what its balance lacks. The same is taken off the
  /// @p productions, which go by the groups of the regions.
  std::vector<double> draws(const SparseMatrix &matrix, const Vector &load, const Vector &u,
                            std::vector<double> &productions) const;

private:
  struct Cells
  {
    std::vector<int> numbers;
    /// Each one's value, or its part of the loading.
    std::vector<double> values;
    bool is_held = false;
  };
  void share_loading(const DgFlow &flow, double rate, Cells &cells) const;

  const DgSpace &space;
  const Problem &problem;
  const DgContacts &contacts;
  /// For each zone.
  std::vector<Cells> own;
  /// For each own cell, if there are zones: the last one that holds it, or −1.
  std::vector<int> holders;
};
} // namespace bmz
