#pragma once

#include "dependencies.h"

#include <bmz/session/session.h>

namespace bmz
{
/// A mesh as it has been read or given.
struct MeshVersion
{
  /// Changes with it.
  std::string key;
  std::shared_ptr<const MeshInput> input;

  /// It is made on first use, with any @p settings that the version belongs to. Collective.
  const UserMesh &users(const Settings &settings, MPI_Comm comm);

private:
  std::optional<UserMesh> user_mesh;
};

/// A model, and what it was made from.
struct ModelVersion
{
  Model model;
  Dependencies dependencies;
  std::shared_ptr<MeshVersion> mesh;
  /// Without the program's data.
  std::shared_ptr<const Cells> cells;
  /// What choosing them has found.
  MeshFacts facts;
};

/// Makes the models of a Session from its parameters and its arrays, each as far as it differs from
/// the last. All functions are collective.
class ModelMaker
{
public:
  ModelMaker(Parameters &parameters, MPI_Comm comm) : parameters(parameters), comm(comm) {}

  void set_mesh(MeshSource source);
  void set_velocity(std::function<std::vector<Field>(const Model &)> make);
  void set_data(MeshData data, bool on_cells);
  void set_flow(GivenFlow given);

  /// Notes whether the input files have been written since they were read.
  void look_at_files();
  void forget();

  const UserMesh &users_mesh();
  /// Reads the mesh if need be, which settles the parameters that are `auto`.
  Settings read_mesh();
  /// The same object for as long as nothing changes.
  std::shared_ptr<const ModelVersion> model();

private:
  struct Data
  {
    MeshData array;
    bool on_cells = false;
    std::uint64_t version = 0;
  };

  /// Brings the mesh up to date.
  Settings read_settings();
  Dependencies dependencies_of(const Settings &settings) const;
  Cells make_cells(const Settings &settings);
  void add_data(const UserMesh &users, Cells &cells);

  Parameters &parameters;
  MPI_Comm comm;
  MeshSource mesh_source;
  std::function<std::vector<Field>(const Model &)> make_velocity;
  std::map<std::string, Data> data;
  std::shared_ptr<const GivenFlow> flow;
  /// Each change takes the next number.
  std::uint64_t n_changes = 0, mesh_version = 0, flow_version = 0;
  std::string mesh_files, table_files;

  std::shared_ptr<MeshVersion> mesh;
  std::shared_ptr<const ModelVersion> last;
};
} // namespace bmz
