#include "case_model.h"

#include <bmz/dg/domain.h>
#include <bmz/error.h>
#include <bmz/mesh/digest.h>

#include <fmt/core.h>

namespace bmz
{
namespace
{
void refuse_on_uncut_cells(const Settings &settings, const FaceMesh &mesh)
{
  const std::vector<std::pair<bool, std::string>> wishes = {
      {settings.method.name != Method::dg,
       fmt::format("Method/Name = {}",
                   method_names[static_cast<std::size_t>(settings.method.name)])},
      {settings.flow.model == FlowModel::darcy, "Flow/Model = darcy"},
      {settings.mesh.refinements > 0, "Mesh/Refinements"},
      {settings.mesh.levels > 1, "Mesh/Levels"},
      {!settings.mesh.circles.empty(), "Mesh/Circles"},
      {!settings.boundary.periodic.text.empty(), "Boundary/Periodic"}};
  for (const auto &[is_wished, wish] : wishes)
    if (is_wished)
      throw InputError(
          fmt::format("{}: {} cannot be combined with the uncut cells of {}. Leave it out.",
                      settings.mesh.file.place, wish, mesh.name));
}
} // namespace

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

  if (settings.flow.model == FlowModel::stored && files.flow && files.flow->is_stepwise &&
      (files.flow->times.size() > 1 || !files.flow->record(0).storage_flows.empty()))
  {
    mesh.parts.push_back({storage_part, ""});
    mesh.part_kinds.push_back(FaceMesh::PartKind::package);
  }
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
