#pragma once

#include <bmz/readers/mesh_source.h>
#include <bmz/session/user_mesh.h>
#include <bmz/simulation/simulation.h>

namespace bmz
{
/// The flows through UserMesh::faces() that a program has computed, as in a StoredFlow.
struct GivenFlow
{
  std::vector<double> times{0};
  /// For each time in turn, out of each face's owner.
  std::vector<double> face_flows;
  /// Parts without faces, by name: for each time in turn, what enters each cell.
  std::vector<std::pair<std::string, std::vector<double>>> exchanges;
};

/// A problem that a program changes, solves and steps again and again. It keeps all of the last run
/// that the changes since have not touched. Every function is collective.
///
/// Changes take effect in start() and go_on(). Until then the results are those of the last run.
class Session
{
public:
  Session(MPI_Comm comm, Notify notify);
  ~Session();
  Session(const Session &) = delete;
  Session &operator=(const Session &) = delete;

  MPI_Comm comm() const;

  /// @name The problem
  /// @{
  Parameters parameters;
  /// A parameter's, or that which holds for a species.
  std::string text(const std::string &key);
  /// In place of the box or the file. The @p source is called when the mesh is needed.
  void set_mesh(MeshSource source);
  /// In place of Equation/Velocity.
  void set_velocity(std::function<std::vector<Field>(const Model &)> make);
  /// A variable for all expressions, on the cells or at the points of mesh().
  void set_data(MeshData data, bool on_cells);
  void set_flow(GivenFlow flow);
  /// The mesh that the next run would have.
  const UserMesh &mesh();
  /// As Parameters::saved_prm(), for the present mesh.
  std::string saved_prm();
  /// And its model, which lasts until the next change takes effect.
  const Model &next_model();
  /// @}

  /// @name Runs
  /// @{
  /// Lets go of all that earlier runs have left, and reads the files and the mesh anew.
  void forget();
  /// Begins a run at t = 0, on a study's @p level or else on its last. One that is not @p kept
  /// needs less memory, but leaves no factors to the next. @p stored is as for a Simulation.
  Simulation &start(std::optional<unsigned> level = {}, bool kept = true,
                    const NamedNumbers *stored = nullptr);
  /// The same, unless replace_means() has given the run its initial value.
  Simulation &start_to_solve(std::optional<unsigned> level);
  /// Whether one has been begun, even if it has failed.
  bool has_run() const;
  /// Whether there is no run to go on with: none has begun, or it has changes and has not moved.
  bool needs_start();
  /// Lets the run go on with the changes. Throws InputError for one that a run under way cannot
  /// take, which leaves it as it is.
  void go_on();
  /// Takes one step that ends no later than @p time, unless that has been reached. Returns whether
  /// it has.
  bool step_toward(double time = HUGE_VAL);
  /// Throws InputError unless the run can be stepped to @p time.
  void check_target(double time) const;
  /// Does @p work with the simulation. If that throws, the run has failed.
  void or_fail(const std::function<void()> &work);
  /// @}

  /// @name The present run
  /// These throw InputError if there is none, or if it has failed.
  /// @{
  Simulation &simulation();
  /// The same, once it has something to show.
  Simulation &solution();
  const Model &model() const;
  const UserMesh &solved_mesh();
  /// The index of the species with this @p name, or of the first if that is empty.
  std::size_t species(const std::string &name);
  /// Throws InputError for a point outside the mesh.
  std::vector<double> values_at(const std::vector<Point> &points, std::size_t species = 0);
  /// At the points of solved_mesh(). One that no cell has gets NaN.
  std::vector<double> vertex_values(std::size_t species = 0);
  /// In its cells. One that is dry or not active has NaN.
  std::vector<double> cell_means(std::size_t species = 0);
  /// Gives those cells other means, from which the next step starts.
  void replace_means(const std::vector<double> &means, std::size_t species = 0);
  /// @}

private:
  struct Implementation;
  std::unique_ptr<Implementation> self;
};
} // namespace bmz
