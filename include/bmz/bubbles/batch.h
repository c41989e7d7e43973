#pragma once

#include <bmz/base/large_vector.h>
#include <bmz/bubbles/level.h>
#include <bmz/bubbles/submesh.h>

#include <cstddef>
#include <vector>

namespace bmz
{
/// One step of the zoom for up to `width` cells of one shape, each in a lane of the vector
/// registers. All its numbers lie in one array, in which entry i of lane l is at i width + l.
class Batch
{
public:
  /// The two cells' equations on an edge of the mesh. A patch bubble's trace solves their sum.
  struct Side
  {
    const double *equations = nullptr; ///< Nothing on the boundary.
    bool reversed = false;             ///< Whether the neighbour runs the other way along the edge.
  };

  /// @p n_parents is the number of kinds of cell, upright and reflected, to compute.
  /// With @p with_lift the step keeps each bubble's coefficients on the submesh.
  Batch(const Submesh &submesh, int width, int n_parents, bool with_mass, bool with_lift);

  /// The most numbers that one lane takes.
  static std::size_t lane_size(const Submesh &submesh);

  /// Exact patches interrupt the step after write_sides(), until the neighbours have come as far.
  /// A batch therefore has slots for what it must keep of several groups of cells. New slots end
  /// the life of all pointers from side_equations().
  void reserve_slots(std::size_t n);
  void select_slot(std::size_t slot);

  /// Gives a lane the coefficients of its subcells, and their level, which may be a rounded one.
  void set(int lane, const ReferenceCoefficients &subcell, const Level &finer);

  /// Eliminates the interior of the submesh.
  void eliminate() { run(Stage::eliminate); }

  /// There are three ways to the patch bubbles' traces. The first joins a cell with its copies.
  /// All lanes must have the same thin_directions().
  void solve_mirrored_patches(const unsigned thin) { run(Stage::mirrored_patches, thin); }

  /// The second joins it with its neighbours. Each cell first writes its sides' equations, with
  /// its form and its load weighed by @p scale and @p volume.
  void weigh(int lane, double scale, double volume);
  void write_sides() { run(Stage::write_sides); }
  const double *side_equations(int lane, int side) const;
  void join(int lane, int side, const Side &neighbor);
  void solve_exact_patches() { run(Stage::exact_patches); }

  /// The third takes them as given, over the support of each function's SideTrace.
  void set_trace(int lane, int parent, int function, const std::vector<double> &values);

  /// Extends the traces into the cell, and computes the level.
  void finish() { run(Stage::finish); }
  std::vector<double> level(int lane) const;
  /// For each kind of parent and each bubble, its coefficient for each unknown of the submesh.
  std::vector<double> lift(int lane) const;

  /// Where each array starts.
  struct Offsets
  {
    Offsets(const Submesh &submesh, int n_parents, bool with_mass, bool with_lift,
            std::size_t slot);
    int n_parents;
    bool with_mass, with_lift;
    LevelLayout layout;
    /// The order of a subcell's matrix: the skeleton, the loads, the element bubbles.
    int n_local;
    /// The length of a side's support, and of a row of its equations.
    int side_rows, side_width;
    /// The subcells' coefficients, and what the finer level's rounding took from the velocity.
    std::size_t diffusion = 0, velocity = 0, reaction = 0, rounded_off = 0;
    std::size_t form_weight = 0, load_weight = 0, open = 0, finer = 0, local = 0, upper = 0,
                schur = 0, traces = 0, sides = 0, neighbors = 0, result = 0, lift = 0, scratch = 0;
    std::size_t lift_size = 0, shared_size = 0, slot_size = 0, size = 0;
  };

  enum class Stage
  {
    eliminate,
    mirrored_patches,
    write_sides,
    exact_patches,
    finish
  };

  const Submesh &submesh;

private:
  void run(Stage stage, unsigned thin = 0);
  std::size_t index(std::size_t entry, int lane) const { return start + entry * width + lane; }
  std::vector<double> copy(std::size_t first, std::size_t count, int lane) const;

  int width;
  Offsets at;
  Vector numbers;
  std::size_t start = 0; ///< The first index that is aligned to a cache line.
};
} // namespace bmz
