#pragma once

#include <bmz/error.h>
#include <bmz/readers/mesh_file.h>

#include <string_view>

inline auto vtk_parser(const int dim)
{
  return [dim](const std::string_view content, const std::string &path)
  { return bmz::parse_vtk(content, path, dim); };
}

/// Makes a mesh of a file's @p content, and evaluates its variables. Returns false for an
/// InputError.
template <typename Parser>
bool use_mesh(const Parser &parse, const std::string_view content, const std::string &path)
{
  try
  {
    const bmz::CoarseMesh mesh = bmz::make_coarse_mesh(parse(content, path));
    bmz::checksum(mesh);
    for (const bmz::Variable &variable : mesh.variables)
      for (std::uint32_t cell = 0; cell < mesh.cells.size(); ++cell)
      {
        double value = 0;
        variable.field.evaluate({1, &mesh.vertices[mesh.cells[cell].vertices[0]], &cell, 0},
                                &value);
      }
  }
  catch (const bmz::InputError &)
  {
    return false;
  }
  return true;
}
