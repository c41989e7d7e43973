#include "case_model.h"

#include "aquifer.h"

#include <bmz/error.h>
#include <bmz/mesh/digest.h>
#include <bmz/mesh/radius.h>
#include <bmz/mesh/stored_field.h>

#include <fmt/core.h>

namespace bmz
{
namespace
{
void refuse_on_uncut_cells(const Settings &settings, const FaceMesh &mesh)
{
  if (const std::optional<std::string> wish = wish_beyond_uncut_cells(settings);
      wish && settings.method.name == Method::dg)
    throw InputError(
        fmt::format("{}: {} cannot be combined with the uncut cells of {}. Leave it out.",
                    settings.mesh.file.place, *wish, mesh.name));
}
} // namespace

std::optional<std::string> wish_beyond_uncut_cells(const Settings &settings)
{
  const bool conserves = settings.flow.model == FlowModel::conserved;
  const std::vector<std::pair<bool, std::string>> wishes = {
      {settings.flow.model == FlowModel::darcy, "Flow/Model = darcy"},
      {conserves && settings.flow.recharge.text != "0", "Flow/Recharge"},
      {conserves && !settings.equation.wells.text.empty(), "a conserved flow with Equation/Wells"},
      {settings.mesh.refinements > 0, "Mesh/Refinements"},
      {settings.mesh.levels > 1, "Mesh/Levels"},
      {!settings.mesh.circles.empty(), "Mesh/Circles"},
      {!settings.boundary.periodic.text.empty(), "Boundary/Periodic"}};
  for (const auto &[is_wished, wish] : wishes)
    if (is_wished)
      return wish;
  return std::nullopt;
}

void prepare_case(Settings &settings, Case &files)
{
  FaceMesh &mesh = files.mesh;
  refuse_on_uncut_cells(settings, mesh);
  Coordinates &wished = settings.mesh.coordinates;
  if (wished.has_radius() && !mesh.coordinates.has_radius() &&
      settings.flow.model == FlowModel::stored)
    throw InputError(
        fmt::format("{}: the flow of {} is not that of a wedge. Leave the Coordinates out.",
                    settings.mesh.coordinates_place, mesh.name));
  if (mesh.coordinates.has_radius())
    wished = mesh.coordinates;
  mesh.coordinates = wished;
  for (const auto &[name, stored] : mesh.stored_fields)
    stored->timing.repeats = stored->timing.is_stepwise || settings.flow.is_cycle;
  snap_to_axis(mesh.points, mesh.dim, settings.mesh);
  if (files.flow && files.flow->is_stepwise)
    prepare_aquifer(settings, mesh, *files.flow);
}

std::uint64_t checksum(const Case &files)
{
  const FaceMesh &mesh = files.mesh;
  Digest digest;
  digest.add_all(mesh.points);
  for (const std::vector<int> *list :
       {&mesh.faces.items, &mesh.owners, &mesh.neighbors, &mesh.face_sets})
    digest.add_all(*list);
  return digest.value() ^ (files.flow ? files.flow->checksum : 0);
}
} // namespace bmz
