#pragma once

#include <bmz/base/notify.h>
#include <bmz/outcome/outcome.h>
#include <bmz/outcome/state.h>
#include <bmz/outcome/wall.h>
#include <bmz/simulation/model.h>

#include <mpi.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace bmz
{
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

  /// Lets the mesh of a run in time adapt to the initial value and the first step. advance() does
  /// that by itself if need be.
  void adapt_to_start();
  /// Solves the steady problem on the next cycle's mesh, or takes one time step. The last step ends
  /// on the end time.
  void advance();
  bool finished() const;
  std::uint64_t step() const;
  double time() const;

  Measures measure();
  Statistics statistics() const;
  /// The whole solution at @p points, the same on every rank; nothing for a point outside the mesh.
  std::vector<std::optional<double>> values_at(const std::vector<Point> &points);
  /// The vertex values, or with more than one subdivision the whole solution.
  FieldPiece field(unsigned subdivisions);
  /// The faces of the @p number-th of Output/Walls, the same on every rank.
  std::vector<WallFace> wall(std::size_t number);

  State state() const;
  /// Takes what state() gave, with the records of the cells that state() lists now.
  void restore(const State &state);

private:
  struct Implementation;
  std::unique_ptr<Implementation> self;
};
} // namespace bmz
