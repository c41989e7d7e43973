// Any bytes give either an InputError or a mesh whose variables can be evaluated.

#include <bmz/readers/gmsh.h>

#include "use_mesh.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  use_mesh(bmz::parse_gmsh, {reinterpret_cast<const char *>(data), size}, "fuzz.msh");
  return 0;
}
