#pragma once

#include <bmz/base/notify.h>
#include <bmz/base/range.h>
#include <bmz/outcome/cell_mean.h>
#include <bmz/outcome/outcome.h>
#include <bmz/outcome/state.h>
#include <bmz/outcome/wall.h>
#include <bmz/simulation/model.h>

#include <mpi.h>

#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace bmz
{
/// What has to be made anew for another model.
enum class Renewal
{
  loads,
  matrices,
  everything
};

/// One problem on one mesh, which may adapt. Every function is collective, and throws the same
/// InputError or RunError on all ranks.
class Simulation
{
public:
  /// Builds the mesh of a study's @p level, counted from 0, checks the boundary conditions and the
  /// probes on it, and sets the initial value. The model must outlive the simulation.
  /// @p stored are the numbers of the state that is going to be restored, if there is one.
  Simulation(const Model &model, unsigned level, MPI_Comm comm, const Notify &notify,
             const NamedNumbers *stored = nullptr);
  ~Simulation();
  Simulation(const Simulation &) = delete;
  Simulation &operator=(const Simulation &) = delete;

  /// A simulation that change() can renew cheaply, for some more memory.
  struct Reusable
  {
    const NamedNumbers *stored = nullptr;
  };
  Simulation(const Model &model, unsigned level, MPI_Comm comm, const Notify &notify, Reusable);

  /// Starts again with another @p model. The caller knows the @p least that its changes touch: the
  /// loads for other sources, boundary values or an initial value, the matrices for other
  /// coefficients or steps, and everything for another mesh or flow. Returns what has been renewed.
  /// A model must last until the next change, and one that has had everything renewed until that
  /// happens again. If this throws, the simulation is of no more use.
  Renewal change(const Model &model, Renewal least);
  /// The same, but the run goes on from the present solution, on the present mesh with its layers.
  Renewal go_on(const Model &model, Renewal least);
  /// Changes the present solution cell by cell, to means within a @p range.
  void transform(const CellChanges &changes, const Range &range, std::size_t species = 0);

  /// Lets the mesh of a run in time adapt to the initial value and the first step. advance() does
  /// that by itself if need be.
  void adapt_to_start();
  /// Solves the steady problem on the next cycle's mesh, or takes one time step. The last step ends
  /// on the end time, and none passes a @p pause.
  void advance(double pause = HUGE_VAL);
  bool finished() const;
  bool has_reached(double time) const;
  std::uint64_t step() const;
  double time() const;

  /// Some are costly, and taken only at the end or if asked for @p in_full.
  Measures measure(bool in_full = false);
  Statistics statistics() const;
  /// A `species` below is an index into these. The single field is u.
  const std::vector<std::string> &species_names() const;
  /// The whole solution at @p points, the same on every rank; nothing for a point outside the mesh.
  std::vector<std::optional<double>> values_at(const std::vector<Point> &points,
                                               std::size_t species = 0);
  /// The same for each species.
  std::vector<std::vector<std::optional<double>>> all_values_at(const std::vector<Point> &points);
  /// The vertex values, or with more than one subdivision the whole solution, of all species.
  FieldPiece field(unsigned subdivisions);
  /// The mean in each of the user's cells, in their order, or for a box in each cell of the coarse
  /// mesh. It is NaN in a dry cell. Only the first rank gets any.
  std::vector<double> cell_means(std::size_t species = 0);
  /// Those of the rank's own cells, after the limiter if @p limited.
  std::vector<CellMean> own_means(bool limited, std::size_t species = 0);
  /// The faces of the @p number-th of Output/Walls, the same on every rank.
  std::vector<WallFace> wall(std::size_t number, std::size_t species = 0);

  State state() const;
  /// Takes what state() gave, with the records of the cells that state() lists now.
  void restore(const State &state);

private:
  Renewal renew(const Model &model, Renewal least, const NamedNumbers *stored);

  struct Implementation;
  std::unique_ptr<Implementation> self;
};
} // namespace bmz
