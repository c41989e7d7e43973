// Which cells a run takes: the elements of a CoarseMesh, or the uncut ones of a FaceMesh.

#include "case_model.h"

#include <bmz/base/parallel.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/mesh/active.h>
#include <bmz/mesh/plain_faces.h>
#include <bmz/simulation/model.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// Whether the user has set something that only the bubbles know.
bool tunes_bubbles(const Parameters &parameters, const Settings &settings)
{
  const Parameters defaults;
  const std::array keys = {"Method/Zoom factor", "Method/Zoom depth", "Method/Patches",
                           "Method/Bubbles per edge", "Method/Bubble file"};
  return settings.method.name != Method::dg &&
         std::any_of(keys.begin(), keys.end(),
                     [&](const char *key) { return parameters.text(key) != defaults.text(key); });
}

bool wishes_elements(const Parameters &parameters, const Settings &settings)
{
  const bool names_another =
      settings.method.name != Method::dg && !same_name(parameters.text("Method/Name"), "auto");
  return names_another || settings.adaptivity.is_on() || tunes_bubbles(parameters, settings) ||
         wish_beyond_uncut_cells(settings);
}

/// Elements are cut open along a group inside the mesh that has a Dirichlet value.
bool holds_inner_group(const BoundarySettings &boundary, const FaceMesh &mesh)
{
  for (const auto &[kind, list] : boundary.conditions)
    if (kind == ConditionKind::dirichlet)
      for (const Labeled &entry : split_labeled(list, "parts: expression"))
        for (const std::string &label : entry.names)
          if (find_name(label, mesh.other_groups))
            return true;
  return false;
}

Cells choose_vtk_cells(Parameters &parameters, Settings settings, MPI_Comm comm,
                       const MeshSource &source)
{
  std::variant<CoarseMesh, FaceMesh> cells;
  collectively(comm,
               [&]
               {
                 const PlainMesh plain = with_active_cells(settings, source)();
                 cells = make_suitable_mesh(plain);
                 const auto *const uncut = std::get_if<FaceMesh>(&cells);
                 if (uncut != nullptr && holds_inner_group(settings.boundary, *uncut))
                   cells = make_coarse_mesh(plain);
                 parameters.mesh_facts.is_uncut = std::holds_alternative<FaceMesh>(cells);
                 settings = parameters.settings();
               });
  if (auto *const uncut = std::get_if<FaceMesh>(&cells))
    return Case{std::move(*uncut), std::nullopt};
  return complete_mesh(std::get<CoarseMesh>(std::move(cells)), settings, comm);
}
} // namespace

Cells choose_cells(Parameters &parameters, MPI_Comm comm, MeshInput input)
{
  Settings settings;
  collectively(comm, [&] { settings = parameters.settings(); });
  if (auto *const files = std::get_if<Case>(&input))
  {
    if (!settings.mesh.active.text.empty())
      refuse(settings.mesh.active,
             "it cannot be combined with an OpenFOAM case or a MODFLOW model, "
             "whose flows need all their cells.");
    return std::move(*files);
  }
  auto *const plain = std::get_if<PlainMesh>(&input);
  const MeshSource source = plain != nullptr ? [plain] { return std::move(*plain); } : MeshSource();
  if (plain != nullptr && plain->may_stay_uncut && !wishes_elements(parameters, settings))
    return choose_vtk_cells(parameters, std::move(settings), comm, source);
  return make_coarse_mesh(settings, comm, with_active_cells(settings, source));
}

Model make_model_on(Cells cells, Settings settings, MPI_Comm comm)
{
  auto *const files = std::get_if<Case>(&cells);
  if (files == nullptr)
    return make_model(std::move(settings), comm, std::get<CoarseMesh>(std::move(cells)));
  return settings.method.name == Method::dg
             ? make_model(std::move(settings), comm, std::move(*files))
             : make_element_model(std::move(settings), comm, std::move(*files));
}

Model make_model(Parameters &parameters, MPI_Comm comm, MeshInput input)
{
  Cells cells = choose_cells(parameters, comm, std::move(input));
  Settings settings;
  collectively(comm, [&] { settings = parameters.settings(); });
  return make_model_on(std::move(cells), std::move(settings), comm);
}

MeshSource with_active_cells(const Settings &settings, MeshSource source)
{
  if (settings.mesh.active.text.empty())
    return source;
  return [&settings, source = std::move(source)]
  {
    PlainMesh plain = source ? source() : make_plain_box(settings);
    keep_active_cells([&](const std::vector<Variable> &variables)
                      { return compile_on_mesh(settings.mesh.active, settings, variables); },
                      plain);
    return plain;
  };
}
} // namespace bmz
