// Any bytes give either an InputError or a model whose records and variables can be read. The input
// is the files below, in that order, each followed by "@@@@".

#include "use_modflow.h"

#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace
{
bool use_array(const bmz::Entry &grid, const std::filesystem::path &folder)
{
  try
  {
    bmz::FaceMesh mesh;
    bmz::add_modflow_array("a", {(folder / "array.txt").string()}, "Mesh/Arrays",
                           bmz::read_modflow_layout(grid), mesh);
    return true;
  }
  catch (const bmz::InputError &)
  {
    return false;
  }
}
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  namespace fs = std::filesystem;
  const fs::path folder = fs::temp_directory_path() / ("bmz-fuzz-" + std::to_string(getpid()));
  fs::create_directories(folder);
  std::string_view rest(reinterpret_cast<const char *>(data), size);
  for (const char *name : {"flow.dis.grb", "flow.cbc", "flow.hds", "array.txt", "mfsim.nam",
                           "flow.nam", "flow.oc", "flow.tdis", "flow.ic"})
  {
    const std::string_view content = rest.substr(0, rest.find("@@@@"));
    std::ofstream(folder / name, std::ios::binary) << content;
    rest.remove_prefix(std::min(content.size() + 4, rest.size()));
  }

  const bmz::Entry grid{(folder / "flow.dis.grb").string(), "Mesh/File"};
  use_modflow(grid.text);
  use_array(grid, folder);
  fs::remove_all(folder);
  return 0;
}
