#include "model_maker.h"

#include "given_flow.h"

#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/mesh/digest.h>
#include <bmz/mesh/size.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
std::vector<double> component_of(const MeshData &data, const int component)
{
  std::vector<double> values;
  for (std::size_t i = component; i < data.values.size(); i += data.n_components)
    values.push_back(data.values[i]);
  return values;
}
} // namespace

const UserMesh &MeshVersion::users(const Settings &settings, MPI_Comm comm)
{
  if (user_mesh)
    return *user_mesh;
  // A program's arrays are whole on every rank.
  std::shared_ptr<const MeshInput> whole = input;
  if (const auto *const files = std::get_if<Case>(input.get()))
    collectively(comm,
                 [&]
                 {
                   if (files->read_whole)
                     whole = std::make_shared<const MeshInput>(files->read_whole());
                 });
  return user_mesh.emplace(whole, settings);
}

void ModelMaker::set_mesh(MeshSource source)
{
  mesh_source = std::move(source);
  mesh_version = ++n_changes;
}

void ModelMaker::set_velocity(std::function<std::vector<Field>(const Model &)> make)
{
  make_velocity = std::move(make);
  flow_version = ++n_changes;
}

void ModelMaker::set_data(MeshData array, const bool on_cells)
{
  const std::string name = array.name;
  const std::vector<std::string> reserved = Scope{3, {}}.names();
  if (!is_identifier(name) || std::find(reserved.begin(), reserved.end(), name) != reserved.end())
    throw InputError(fmt::format("{} cannot name a variable. Take a letter followed by letters, "
                                 "digits and _, other than x, y, z, t, pi and e.",
                                 in_quotes(name)));
  const auto is_finite = [](const double value) { return std::isfinite(value); };
  if (!std::all_of(array.values.begin(), array.values.end(), is_finite))
    throw InputError(fmt::format("the data {} have a value that is not finite.", in_quotes(name)));
  users_mesh().check_size(array, on_cells);
  data[name] = {std::move(array), on_cells, ++n_changes};
}

void ModelMaker::set_flow(GivenFlow given)
{
  check_flow(given, users_mesh().faces());
  flow = std::make_shared<const GivenFlow>(std::move(given));
  flow_version = ++n_changes;
}

void ModelMaker::look_at_files()
{
  on_first_rank(comm, [&] { mesh_files = mesh_source ? "" : mesh_stamp(parameters); });
  broadcast(mesh_files, comm);
  table_files = table_stamps(read_settings());
  broadcast(table_files, comm);
}

void ModelMaker::forget()
{
  mesh.reset();
  last.reset();
}

Settings ModelMaker::read_settings()
{
  std::string key;
  collectively(comm, [&] { key = mesh_dependencies(parameters); });
  key += fmt::format("{}\n{}", mesh_version, mesh_files);
  if (!mesh || mesh->key != key)
  {
    MeshInput input;
    if (mesh_source)
      collectively(comm, [&] { input = mesh_source(); });
    else
      input = read_mesh_input(parameters, comm);
    mesh = std::make_shared<MeshVersion>();
    mesh->key = key;
    mesh->input = std::make_shared<const MeshInput>(std::move(input));
  }
  parameters.mesh_facts = facts_of(*mesh->input);
  const int dim = parameters.mesh_facts.dim;
  if (flow)
  {
    parameters.mesh_facts.flow_times = flow->times;
    parameters.mesh_facts.is_uncut = true;
  }
  Settings settings;
  collectively(comm, [&] { settings = parameters.settings(); });
  if (mesh_source && dim != settings.dim)
    throw InputError(fmt::format("the mesh is in {}D, but Dimension is {}.", dim, settings.dim));
  if (std::holds_alternative<std::monostate>(*mesh->input))
    check_box_size(settings, comm);
  return settings;
}

Settings ModelMaker::read_mesh()
{
  if (!mesh)
    look_at_files();
  return read_settings();
}

const UserMesh &ModelMaker::users_mesh()
{
  const Settings settings = read_mesh();
  return mesh->users(settings, comm);
}

Dependencies ModelMaker::dependencies_of(const Settings &settings) const
{
  Versions versions;
  for (const auto &[name, given] : data)
    for (int k = 0; k < given.array.n_components; ++k)
      for (const std::string &spelling : spellings({}, given.array, k))
        versions[spelling] += fmt::format("{} ", given.version);
  Dependencies dependencies(parameters, settings, versions);
  dependencies.space += fmt::format("{}\n{}\n{}", mesh->key, flow_version, table_files);
  return dependencies;
}

Cells ModelMaker::make_cells(const Settings &settings)
{
  if (!flow)
    return choose_cells(parameters, comm,
                        settings.mesh.active.text.empty() ||
                                std::holds_alternative<Case>(*mesh->input)
                            ? *mesh->input
                            : mesh->users(settings, comm).numbered_input());
  const UserMesh &users = mesh->users(settings, comm);
  Case files;
  collectively(comm, [&] { files = make_case(users.faces(), flow); });
  return choose_cells(parameters, comm, std::move(files));
}

/// The program's data take the place of a file's that have their names.
void ModelMaker::add_data(const UserMesh &users, Cells &cells)
{
  auto *const elements = std::get_if<CoarseMesh>(&cells);
  FaceMesh *const uncut = elements != nullptr ? nullptr : &std::get<Case>(cells).mesh;
  std::vector<Variable> &variables = elements != nullptr ? elements->variables : uncut->variables;
  Digest digest;
  for (const auto &[name, given] : data)
  {
    users.check_size(given.array, given.on_cells);
    for (int k = 0; k < given.array.n_components; ++k)
    {
      std::vector<double> values = component_of(given.array, k);
      digest.add_all(values);
      Field field = given.on_cells ? users.cell_field(cells, std::move(values))
                                   : users.point_field(cells, std::move(values));
      field.place = "the data " + in_quotes(name);
      for (const std::string &spelling : spellings({}, given.array, k))
        replace_variable({spelling, field}, variables);
    }
  }
  (elements != nullptr ? elements->data_checksum : uncut->data_checksum) ^= digest.value();
}

std::shared_ptr<const ModelVersion> ModelMaker::model()
{
  Settings settings = read_settings();
  if (last)
    keep_order_of_conditions(last->model, settings);
  Dependencies dependencies = dependencies_of(settings);
  const bool keeps_space = last && last->dependencies.space == dependencies.space;
  if (keeps_space)
    parameters.mesh_facts = last->facts;
  if (keeps_space && last->dependencies == dependencies)
    return last;

  const auto chosen =
      keeps_space ? last->cells : std::make_shared<const Cells>(make_cells(settings));
  // The choice may have had a say in what is `auto`.
  settings = parameters.settings();
  if (last)
    keep_order_of_conditions(last->model, settings);
  Cells cells = *chosen;
  if (!data.empty())
  {
    const UserMesh &users = mesh->users(settings, comm);
    collectively(comm, [&] { add_data(users, cells); });
  }
  Model model = make_model_on(std::move(cells), std::move(settings), comm);
  if (make_velocity && model.settings.flow.model == FlowModel::stored)
    throw InputError(
        "set_velocity() cannot be combined with a stored flow. Set Flow/Model = given.");
  if (make_velocity)
    collectively(comm, [&] { model.problem.coefficients.velocity = make_velocity(model); });
  last = std::make_shared<const ModelVersion>(
      ModelVersion{std::move(model), std::move(dependencies), mesh, chosen, parameters.mesh_facts});
  return last;
}
} // namespace bmz
