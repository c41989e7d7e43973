// Any bytes give either an InputError or a mesh whose variables can be evaluated.

#include <bmz/error.h>
#include <bmz/mesh/gmsh.h>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  try
  {
    const std::string_view content(reinterpret_cast<const char *>(data), size);
    const bmz::CoarseMesh mesh = bmz::make_coarse_mesh(bmz::parse_gmsh(content, "fuzz.msh"));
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
    return 0;
  }
  return 0;
}
