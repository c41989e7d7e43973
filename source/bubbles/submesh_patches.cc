#include "submesh_tables.h"

#include <bmz/base/round_off.h>

#include <algorithm>
#include <bitset>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace bmz
{
namespace
{
/// The edge vectors along which a patch repeats itself. Without any, all that follows is the
/// paper's mirrored patch.
struct Periods
{
  std::vector<Point> vectors;

  /// Moves @p p along the vectors, by whole ones into the first period or by any fraction onto its
  /// start.
  Point wrapped(const Point &p) const { return moved(p, true); }
  Node projected(const Point &p) const { return node_at(moved(p, false)); }

private:
  Point moved(Point p, const bool whole) const
  {
    for (const Point &v : vectors)
    {
      const auto axis =
          std::find_if(v.begin(), v.end(), [](double x) { return x != 0; }) - v.begin();
      const double steps = p[axis] / v[axis];
      p = difference(p, scaled(v, whole ? std::floor(steps + round_off::solves) : steps));
    }
    return p;
  }
};

/// Those of the @p thin directions that lead off the carrier of function @p f.
Periods periods_of(const Element &e, const int f, const unsigned thin)
{
  Periods periods;
  const unsigned carrier = sides_at(e.cell, e.nodes[f]);
  for (std::size_t d = 0; d < e.cell.directions.size(); ++d)
  {
    const Point &v = e.cell.directions[d];
    if ((thin >> d & 1U) != 0 && (carrier & ~sides_at(e.cell, sum(e.nodes[f], v))) != 0)
      periods.vectors.push_back(v);
  }
  return periods;
}

/// The sum of the vertex functions of the carrier of @p f.
double nearness(const Element &e, const int f, const Point &p)
{
  double total = 0;
  for (const int v : e.carriers[f])
    total += e.cell.value(v, p);
  return total;
}

/// Fills in what follows from the functions and loads of a member's pieces. Where carriers repeat
/// within the cell, the solution is split among them linearly.
void describe_pieces(const Submesh &mesh, const std::vector<Point> &nodes, Patch::Member &member)
{
  const Element &e = mesh.element;
  for (Patch::Piece &piece : member.pieces)
    for (const int i : mesh.traces[piece.function].support)
    {
      const auto place = std::find(member.support.begin(), member.support.end(), i);
      piece.entries.push_back(static_cast<int>(place - member.support.begin()));
      if (place == member.support.end())
        member.support.push_back(i);
      double total = 0;
      for (const Patch::Piece &other : member.pieces)
        if (const std::vector<int> &shared = mesh.traces[other.function].support;
            other.load == piece.load && std::count(shared.begin(), shared.end(), i) > 0)
          total += nearness(e, other.function, nodes[i]);
      piece.fractions.push_back(nearness(e, piece.function, nodes[i]) / total);
    }

  // A vertex of a carrier has that carrier's load. Any other has the first one's.
  member.loads.resize(e.bubbles_per_edge);
  for (const Patch::Piece &piece : member.pieces)
  {
    std::vector<double> &load = member.loads[piece.load];
    if (load.empty())
      for (const Point &vertex : e.cell.vertices)
        load.push_back(e.patch_load(piece.function, vertex));
    for (const int v : e.carriers[piece.function])
      load[v] = e.patch_load(piece.function, e.cell.vertices[v]);
  }
}

/// The patch of the tiles that share the carrier of function @p first, or a repetition of it.
Patch make_patch(const Submesh &mesh, const std::vector<Point> &nodes, const int first,
                 const Periods &periods)
{
  const Element &e = mesh.element;
  Patch patch;
  std::map<Node, int> numbers;
  std::set<Node> seen;
  for (const Tile &tile : tiles(e.cell, -1, 2))
  {
    Patch::Member member;
    member.kind = tile.kind;
    for (int k = 0; k < e.bubbles_per_edge; ++k)
      for (int g = e.n_vertices; g < e.n_skeleton; ++g)
        if (e.carriers[g].size() == e.carriers[first].size() &&
            periods.projected(tile.place(e.nodes[g])) == periods.projected(e.nodes[first + k]))
          member.pieces.push_back({g, k, {}, {}});
    if (member.pieces.empty() ||
        !seen.insert(node_at(periods.wrapped(tile.place(e.cell.center())))).second)
      continue;
    describe_pieces(mesh, nodes, member);
    for (const int i : member.support)
    {
      const Node node = node_at(scaled(periods.wrapped(tile.place(nodes[i])), mesh.factor));
      member.unknowns.push_back(numbers.emplace(node, int(numbers.size())).first->second);
    }
    patch.members.push_back(member);
  }
  patch.n_unknowns = static_cast<int>(numbers.size());
  return patch;
}

std::vector<Patch> patches_for(const Submesh &mesh, const std::vector<Point> &nodes,
                               const unsigned thin)
{
  const Element &e = mesh.element;
  std::vector<Patch> patches;
  std::set<int> covered;
  for (int f = e.n_vertices; f < e.n_skeleton; ++f)
    if (covered.count(f) == 0)
    {
      patches.push_back(make_patch(mesh, nodes, f, periods_of(e, f, thin)));
      for (const Patch::Member &member : patches.back().members)
        for (const Patch::Piece &piece : member.pieces)
          covered.insert(piece.function);
    }
  return patches;
}
} // namespace

void find_patches(Submesh &mesh, const std::vector<Point> &nodes)
{
  const Element &e = mesh.element;
  // At least one of dim independent directions is long.
  mesh.patches.resize(std::size_t{1} << e.cell.directions.size());
  for (unsigned thin = 0; thin < mesh.patches.size(); ++thin)
    if (int(std::bitset<most_ridges>(thin).count()) < e.dim)
      mesh.patches[thin] = patches_for(mesh, nodes, thin);

  for (int side = 0; side < e.cell.n_sides() && e.has_exact_patches(); ++side)
  {
    Patch::Member half;
    for (int k = 0; k < e.bubbles_per_edge; ++k)
      half.pieces.push_back({e.side_functions[side][e.n_side_vertices + k], k, {}, {}});
    describe_pieces(mesh, nodes, half);
    half.unknowns.resize(half.support.size());
    std::iota(half.unknowns.begin(), half.unknowns.end(), 0);
    mesh.half_patches.push_back(half);
  }
}
} // namespace bmz
