#include <bmz/app/inspect.h>
#include <bmz/app/mesh_survey.h>
#include <bmz/mesh/plain_faces.h>
#include <bmz/readers/mesh_file.h>
#include <bmz/readers/modflow.h>
#include <bmz/readers/openfoam.h>

#include <fmt/format.h>

namespace bmz
{
namespace
{
namespace fs = std::filesystem;

std::string span(const Range &range)
{
  return range.low > range.high ? "no numbers"
                                : fmt::format("{:.6g} to {:.6g}", range.low, range.high);
}

std::string box(const MeshSurvey::Extent &extent)
{
  std::string text;
  for (std::size_t d = 0; d < extent.size(); ++d)
    text += fmt::format("{}{} from {}", d == 0 ? "" : ", ", "xyz"[d], span(extent[d]));
  return text;
}

void list(const MeshSurvey &mesh, Log &log)
{
  std::string cells;
  for (std::size_t k = 0; k < mesh.cells.size(); ++k)
    cells += fmt::format("{}{} {}",
                         k == 0                      ? ""
                         : k + 1 < mesh.cells.size() ? ", "
                                                     : " and ",
                         mesh.cells[k].second, mesh.cells[k].first);
  log.line(fmt::format("Cells:  {}, on {} vertices\nExtent: {}", cells, mesh.n_vertices,
                       box(mesh.extent)));
  for (const Notice &note : mesh.notes)
    log.line(note);
  log.line("\nParts of the boundary:");
  for (const MeshSurvey::Part &part : mesh.parts)
    log.line(fmt::format("  {:<16} {:>6} faces, {}{}", part.name.empty() ? "(no name)" : part.name,
                         part.n_faces, box(part.extent),
                         mesh.velocity.empty() && !mesh.is_stored
                             ? ""
                             : fmt::format(", outflow {:.4g}", part.outflow)));
  if (!mesh.regions.empty())
    log.line(fmt::format("\nRegions: {}", fmt::join(mesh.regions, ", ")));
  log.line(mesh.arrays.empty() ? "\nVariables: none" : "\nVariables:");
  for (const MeshSurvey::Array &array : mesh.arrays)
    for (std::size_t k = 0; k < array.names.size(); ++k)
      log.line(fmt::format("  {:<16} on {:<7} {}", array.names[k],
                           array.on_cells ? "cells," : "points,", span(array.ranges[k])));
}

/// Of the cells that a run would take by default.
MeshSurvey survey_file(const Entry &file)
{
  if (is_openfoam_case(file.text))
    return survey(read_openfoam(file, 0, {}));
  const PlainMesh plain = read_mesh_file(file);
  if (plain.may_stay_uncut)
    if (auto cells = make_suitable_mesh(plain); std::holds_alternative<FaceMesh>(cells))
      return survey(Case{std::get<FaceMesh>(std::move(cells)), std::nullopt});
  return survey(plain);
}

std::string inspect_mesh(const std::string &path, Log &log)
{
  const MeshSurvey mesh = survey_file({path, "--inspect"});
  list(mesh, log);
  return starter_prm(mesh, path);
}

/// Also of a folder, and of one that is given as `.` or with a slash at its end.
std::string stem_of(const fs::path &path)
{
  return (fs::is_directory(path) ? fs::canonical(path).filename() : path.stem()).string();
}

/// The user may have worked on an earlier one.
fs::path free_name(const std::string &stem)
{
  fs::path path = stem + ".prm";
  std::error_code ignored;
  for (int number = 2; fs::exists(fs::symlink_status(path, ignored)); ++number)
    path = fmt::format("{}-{}.prm", stem, number);
  return path;
}
} // namespace

void inspect(const std::string &path, Log &log)
{
  const std::string text =
      is_modflow_model(path) ? inspect_model(path, log) : inspect_mesh(path, log);
  const fs::path starter = free_name(stem_of(path));
  write_file(starter, text);
  log.line(fmt::format("\nWrote '{}' to start from.", starter.string()));
}
} // namespace bmz
