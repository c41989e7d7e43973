#pragma once

#include <bmz/input/settings.h>
#include <bmz/problem/species.h>
#include <bmz/readers/mesh_source.h>

namespace bmz
{
/// All input of a run, read and checked. Every rank holds the same, but for the `files`.
struct Model
{
  Settings settings;
  /// The cells are either the mesh's, or the uncut ones of these files.
  CoarseMesh mesh;
  std::shared_ptr<const Case> files;
  /// That of the first species that moves. The others share its flow.
  Problem problem;
  Physics physics;
  /// What the log is to say about the input.
  std::vector<Notice> notes;

  std::size_t n_species() const { return physics.problems.size(); }
  Problem problem_of(std::size_t species) const;
  /// These settings, with a species' own equation, boundary and method.
  Settings settings_of(std::size_t species) const;
  /// All that the wall layers are to serve besides `problem`.
  std::vector<Problem> problems_for_layers() const;

  /// Those of a study's last level, without wall layers.
  double n_finest_cells() const;
  /// These change with the mesh, and with the data in its cells. Ask the first rank.
  std::uint64_t mesh_checksum() const;
  std::uint64_t cell_data_checksum() const;
};

/// Builds the mesh, from the @p source if there is one, and compiles the problem. Collective.
Model make_model(Settings settings, MPI_Comm comm, const MeshSource &source = {});

/// The same on the uncut cells of some @p files.
Model make_model(Settings settings, MPI_Comm comm, Case files);

/// The cells that a run takes, before they have a problem.
using Cells = std::variant<CoarseMesh, Case>;

/// From the @p input that read_mesh_input() gave for these @p parameters. Collective.
Cells choose_cells(Parameters &parameters, MPI_Comm comm, MeshInput input);
/// Takes the settings of those parameters, or any that would have chosen the same. Collective.
Model make_model_on(Cells cells, Settings settings, MPI_Comm comm);

/// The same for the @p input that read_mesh_input() gave for these @p parameters.
Model make_model(Parameters &parameters, MPI_Comm comm, MeshInput input);
} // namespace bmz
