// Any bytes give either an InputError or a mesh whose variables can be evaluated.

#include "use_mesh.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  for (const int dim : {2, 3})
    use_mesh(vtk_parser(dim), {reinterpret_cast<const char *>(data), size}, "no-folder/fuzz.vtu");
  return 0;
}
