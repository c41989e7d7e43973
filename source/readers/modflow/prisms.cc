#include "prisms.h"

#include <bmz/error.h>
#include <bmz/mesh/mesh_limits.h>

#include "sides.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace bmz::modflow
{
namespace
{
/// All matching is done in the grid's own axes, so that the place on the map cannot change it.
class PrismMaker
{
public:
  PrismMaker(const Grid &grid, FaceTopology &mesh) : grid(grid), mesh(mesh)
  {
    mesh.n_cells = grid.layout.n_cells();
    for (int cell = 0; cell < mesh.n_cells; ++cell)
    {
      for (const double z : {grid.bottoms[cell], grid.tops[cell]})
        for (const Point &p : grid.outline(cell))
          mesh.points.push_back({p[0], p[1], z});
      first_points.push_back(static_cast<int>(mesh.points.size()));
    }
    is_covered.resize(2 * std::size_t(mesh.n_cells));
  }

  std::vector<FaceShare> make()
  {
    std::vector<int> vertical;
    for (int c = 0; c < static_cast<int>(grid.connections.size()); ++c)
      if (!find_contacts(c))
        vertical.push_back(c);
    const std::vector<std::pair<int, Panel>> open_panels = divide_sides();
    for (const Contact &contact : contacts)
      add_contact(contact);
    // Where a layer pinches out, a cell rests on the nearest cells first.
    std::stable_sort(vertical.begin(), vertical.end(),
                     [&](const int a, const int b) { return gap(a) < gap(b); });
    for (const int c : vertical)
      join_vertically(c);

    for (const auto &[cell, panel] : open_panels)
      add_face(cell, corners(cell, panel));
    for (int cell = 0; cell < mesh.n_cells; ++cell)
      for (const bool top : {false, true})
        for (const Outline &piece : open_pieces({cell, top}))
          add_face(cell, corners({cell, top}, piece, top));

    // A connection's flow is even over its faces.
    std::vector<double> totals(grid.connections.size());
    for (const FaceShare &share : shares)
      totals[share.connection] += std::abs(share.factor);
    for (FaceShare &share : shares)
      share.factor /= totals[share.connection];
    return std::move(shares);
  }

private:
  /// The top or the bottom of a cell.
  struct Lid
  {
    int cell = 0;
    bool is_top = false;

    std::size_t index() const { return 2 * std::size_t(cell) + (is_top ? 1 : 0); }
  };

  /// Where the two cells of a connection lie side by side.
  struct Contact
  {
    int connection = 0;
    std::array<Panel, 2> panels;
  };

  /// Returns false if the cells of connection @p c may lie above each other.
  bool find_contacts(const int c)
  {
    const auto [a, b] = grid.connections[c].cells;
    const bool is_layered = grid.layout.kind != ModflowLayout::Kind::disu;
    if (is_layered ? grid.layer(a) != grid.layer(b)
                   : is_same_outline(grid.outline(a), grid.outline(b)))
      return false;
    const auto shared = shared_stretches(grid.outline(a), grid.outline(b));
    for (const auto &[on_a, on_b] : shared)
      contacts.push_back(
          {c, {{{on_a, grid.bottoms[b], grid.tops[b]}, {on_b, grid.bottoms[a], grid.tops[a]}}}});
    return is_layered || !shared.empty();
  }

  /// Settles the heights of the contacts, and returns the rest of each cell's sides.
  std::vector<std::pair<int, Panel>> divide_sides()
  {
    const auto for_panels = [&](const auto &visit)
    {
      for (int k = 0; k < 2 * static_cast<int>(contacts.size()); ++k)
        visit(grid.connections[contacts[k / 2].connection].cells[k % 2], k);
    };
    const IndexLists panels_of = group_pairs(mesh.n_cells, for_panels);
    std::vector<std::pair<int, Panel>> rest;
    for (int cell = 0; cell < mesh.n_cells; ++cell)
    {
      check_count(cell, panels_of[cell].size());
      for (int edge = 0; edge < static_cast<int>(grid.outline(cell).size()); ++edge)
      {
        std::vector<Panel *> panels;
        for (const int k : panels_of[cell])
          if (Panel &panel = contacts[k / 2].panels[k % 2]; panel.edge == edge)
            panels.push_back(&panel);
        const Panel side{{edge, 0, 1}, grid.bottoms[cell], grid.tops[cell]};
        for (const Panel &panel : divide_side(side, std::move(panels)))
          rest.emplace_back(cell, panel);
      }
    }
    return rest;
  }

  void add_contact(const Contact &contact)
  {
    const auto [a, b] = grid.connections[contact.connection].cells;
    const std::vector<int> near = corners(a, contact.panels[0]),
                           far = corners(b, contact.panels[1]);
    const double width = length(difference(mesh.points[near[1]], mesh.points[near[0]]));
    add_inner_face(contact.connection, a, near, {far[1], far[0], far[3], far[2]}, width);
  }

  /// The upper cell of a connection, and the lower.
  std::array<int, 2> by_height(const int c) const
  {
    const auto [a, b] = grid.connections[c].cells;
    if (grid.layout.kind != ModflowLayout::Kind::disu ||
        grid.tops[a] + grid.bottoms[a] >= grid.tops[b] + grid.bottoms[b])
      return {a, b};
    return {b, a};
  }

  double gap(const int c) const
  {
    const auto [upper, lower] = by_height(c);
    return grid.bottoms[upper] - grid.tops[lower];
  }

  void join_vertically(const int c)
  {
    const Lid upper{by_height(c)[0], false}, lower{by_height(c)[1], true};
    const Outline &above = grid.outline(upper.cell), &below = grid.outline(lower.cell);
    const auto join = [&](const Outline &piece)
    {
      add_inner_face(c, upper.cell, corners(upper, piece, false), corners(lower, piece, false),
                     area(piece));
    };
    if (!is_covered[upper.index()] && !is_covered[lower.index()] && is_same_outline(above, below))
    {
      is_covered[upper.index()] = is_covered[lower.index()] = true;
      return join(above);
    }
    if (!is_convex(above) || !is_convex(below))
      return;
    const std::vector<Outline> open_above = open_pieces(upper), open_below = open_pieces(lower);
    for (const Outline &a : open_above)
      for (const Outline &b : open_below)
        if (const Outline piece = cut(a, b).inside; !piece.empty())
        {
          join(piece);
          cover(upper, piece);
          cover(lower, piece);
        }
  }

  std::vector<Outline> open_pieces(const Lid &lid) const
  {
    if (!is_covered[lid.index()])
      return {grid.outline(lid.cell)};
    const auto found = partly_open.find(lid.index());
    return found == partly_open.end() ? std::vector<Outline>() : found->second;
  }

  void cover(const Lid &lid, const Outline &window)
  {
    std::vector<Outline> rest;
    for (Outline &piece : open_pieces(lid))
      for (Outline &outside : cut(std::move(piece), window).outside)
        rest.push_back(std::move(outside));
    check_count(lid.cell, rest.size());
    is_covered[lid.index()] = true;
    partly_open[lid.index()] = std::move(rest);
  }

  void check_count(const int cell, const std::size_t n_pieces) const
  {
    if (n_pieces > limits::modflow_neighbors)
      throw InputError(fmt::format("{}: its neighbors cut {} into more faces than the limit of {}.",
                                   grid.name, grid.describe(cell), limits::modflow_neighbors));
  }

  /// The cell's own point at @p p.
  int point(const int cell, const Point &p)
  {
    for (int k = first_points[cell]; k < first_points[cell + 1]; ++k)
      if (mesh.points[k] == p)
        return k;
    const auto [found, is_new] =
        further_points.try_emplace({cell, p}, static_cast<int>(mesh.points.size()));
    if (is_new)
      mesh.points.push_back(p);
    return found->second;
  }

  std::vector<int> corners(const int cell, const Panel &panel)
  {
    const Outline &outline = grid.outline(cell);
    const Point &a = outline[panel.edge], &b = outline[(panel.edge + 1) % outline.size()];
    const auto at = [&](const double t, const double z)
    {
      const Point p = t == 1 ? b : sum(a, scaled(difference(b, a), t));
      return point(cell, {p[0], p[1], z});
    };
    return {at(panel.from, panel.low), at(panel.to, panel.low), at(panel.to, panel.high),
            at(panel.from, panel.high)};
  }

  std::vector<int> corners(const Lid &lid, const Outline &piece, const bool faces_up)
  {
    const double z = lid.is_top ? grid.tops[lid.cell] : grid.bottoms[lid.cell];
    std::vector<int> indices;
    for (const Point &p : piece)
      indices.push_back(point(lid.cell, {p[0], p[1], z}));
    if (!faces_up)
      std::reverse(indices.begin(), indices.end());
    return indices;
  }

  void add_face(const int owner, const std::vector<int> &near)
  {
    mesh.faces.add(near);
    mesh.owners.push_back(owner);
  }

  void add_inner_face(const int c, const int owner, const std::vector<int> &near,
                      const std::vector<int> &far, const double size)
  {
    const auto [a, b] = grid.connections[c].cells;
    add_face(owner, near);
    mesh.neighbors.push_back(owner == a ? b : a);
    mesh.far_corners.insert(mesh.far_corners.end(), far.begin(), far.end());
    shares.push_back({c, owner == a ? -size : size});
  }

  const Grid &grid;
  FaceTopology &mesh;
  /// Where the corners of each cell begin among the points. Those that split its faces come later.
  std::vector<int> first_points{0};
  std::map<std::pair<int, Point>, int> further_points;
  std::vector<Contact> contacts;
  /// By Lid::index(): whether a neighbor covers any of it, and then what is left, if anything.
  std::vector<bool> is_covered;
  std::map<std::size_t, std::vector<Outline>> partly_open;
  std::vector<FaceShare> shares;
};
} // namespace

std::vector<FaceShare> make_prisms(const Grid &grid, FaceTopology &mesh)
{
  std::vector<FaceShare> shares = PrismMaker(grid, mesh).make();
  const double angle = grid.angle * M_PI / 180, c = std::cos(angle), s = std::sin(angle);
  for (Point &p : mesh.points)
    p = {grid.x_origin + (c * p[0] - s * p[1]), grid.y_origin + (s * p[0] + c * p[1]), p[2]};
  return shares;
}
} // namespace bmz::modflow
