// Any bytes give either an InputError or a mesh whose variables can be evaluated.

#include <bmz/mesh/mesh_file.h>

#include "use_mesh.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  use_mesh(bmz::parse_vtk, {reinterpret_cast<const char *>(data), size}, "no-folder/fuzz.vtu");
  return 0;
}
