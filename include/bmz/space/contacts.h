#pragma once

#include <bmz/mesh/seams.h>
#include <bmz/space/boundary_faces.h>
#include <bmz/space/grid.h>

namespace bmz
{
/// A face on an interface, seen from each of its two sides, the banks. Their cells are neighbours,
/// but share no vertex.
struct SpaceContact
{
  std::array<SpaceFace, 2> banks;
  /// Whether they have the same unknowns.
  bool is_tied = true;
  /// For each bank, the cell's functions that do not vanish there. They match in their order,
  /// which is that of the first bank's side.
  std::array<std::vector<int>, 2> functions;
};

/// Where a rank's cells meet across interfaces.
struct Contacts
{
  /// The rank has the cells on both banks of each. It owns the first bank of the first n_owned.
  std::vector<SpaceContact> list;
  std::size_t n_owned = 0;
  /// Cuts part the cells around a point into fans, each with a vertex of its own. This numbers the
  /// vertices that have the same unknown, alike on all ranks. It is empty without any contact.
  std::vector<std::uint8_t> fans;
  /// The most around any unknown.
  int n_fans = 1;

  struct Span
  {
    const SpaceContact *first, *last;

    const SpaceContact *begin() const { return first; }
    const SpaceContact *end() const { return last; }
  };
  Span own() const { return {list.data(), list.data() + n_owned}; }
  bool exist() const { return !fans.empty(); }
  int fan(const int vertex) const { return fans.empty() ? 0 : fans[vertex]; }
};

/// Takes the contacts' banks out of the @p faces of a view that has its wall layers. Joins their
/// cells, and the unknowns of those that are tied. Collective.
Contacts close_contacts(const CoarseMesh &coarse, int bubbles_per_edge, GridView &view,
                        std::vector<SpaceFace> &faces);
} // namespace bmz
