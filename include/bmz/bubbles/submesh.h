#pragma once

#include <bmz/bubbles/element.h>
#include <bmz/cell/tiling.h>

#include <utility>
#include <vector>

namespace bmz
{
/// The cells around a side or a ridge in the tiling, on which a mirrored patch bubble lives. In a
/// thin cell the tiling is periodic, so that opposite sides or ridges are one.
struct Patch
{
  /// A local function that takes its trace from the patch's solution for one load.
  struct Piece
  {
    int function, load;
    /// For each of its SideTrace::support: the place in the member's support, and the fraction it
    /// takes.
    std::vector<int> entries;
    std::vector<double> fractions;
  };
  struct Member
  {
    int kind = 0;
    /// The boundary unknowns where the solution need not vanish, and the patch's unknown for each.
    std::vector<int> support, unknowns;
    /// Each load's values at the vertices.
    std::vector<std::vector<double>> loads;
    std::vector<Piece> pieces;
  };
  int n_unknowns = 0;
  std::vector<Member> members;
};

/// How a patch bubble lies on the submesh's boundary.
struct SideTrace
{
  /// The boundary unknowns where it need not vanish. On an edge they run from the first vertex to
  /// the second.
  std::vector<int> support;
  /// For each boundary unknown, its weight in the mean or moment that is 1 for this bubble.
  std::vector<double> weights;
  /// The other bubbles for which that mean is not 0 by itself.
  std::vector<int> overlapping;
};

/// The reference cell cut into `factor` pieces along each edge, with every index table that a zoom
/// step needs. This is all that the step knows of a shape.
///
/// Unknowns are numbered: the skeleton's in the interior in the order of elimination, those on the
/// boundary, one per load φ_l, and then each subcell's element bubbles.
struct Submesh
{
  Submesh(const Element &element, int factor);

  const Element &element;
  int factor;
  int n_kinds;
  std::vector<Tile> subcells;
  int n_interior = 0;
  int n_boundary = 0;
  /// The boundary's unknowns and the loads: the size of the Schur complement.
  int n_kept = 0;
  int n_unknowns = 0;

  /// The unknown of each subcell's functions, n_functions per subcell.
  std::vector<int> unknowns;
  /// The parent's φ_l at vertex v of each subcell, at [(subcell n_vertices + v) n_vertices + l].
  std::vector<double> parent_values;
  /// For each skeleton unknown, the subcells and local functions that share it.
  std::vector<std::vector<std::pair<int, int>>> incidences;

  /// The pattern of the LU factors. Row k of U has the columns from upper[upper_start[k]] on.
  std::vector<int> upper_start, upper;
  /// Row i of L, as runs of pivots whose rows of U have one pattern behind the run.
  struct Run
  {
    static constexpr int longest = 4;
    int first, length;
  };
  std::vector<std::vector<Run>> lower;
  /// The rows behind the interior's do not depend on each other, and go in blocks of this many.
  /// The runs of a whole block stand at its first row.
  static constexpr int block_rows = 4;

  /// The subcells along each side. They are of kind 0, and their side has the same number.
  std::vector<std::vector<int>> side_subcells;
  /// The vertex functions in terms of the boundary's unknowns, n_boundary each.
  std::vector<double> vertex_traces;
  /// For each skeleton function; empty for the vertex functions.
  std::vector<SideTrace> traces;
  /// The mirrored patches, for each value of thin_directions().
  std::vector<std::vector<Patch>> patches;
  /// The cell's part in the exact patch of each side.
  std::vector<Patch::Member> half_patches;

  int n_subcells() const { return static_cast<int>(subcells.size()); }
  const int *unknowns_of(int subcell) const
  {
    return &unknowns[std::size_t(subcell) * element.n_functions];
  }

  /// The subcell that holds @p p, and the point in that subcell's reference coordinates.
  std::pair<int, Point> locate(const Point &p) const;

private:
  /// The subcell of each kind in each square or cube of the lattice, or -1.
  std::vector<int> lattice;
};
} // namespace bmz
