// Any files give either an InputError or a case whose flows and variables can be read. The input
// is a case's files in the order below, each followed by a line "====". Further ones go to a second
// processor.

#include "use_case.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  constexpr std::array<const char *, 8> names = {"constant/polyMesh/boundary",
                                                 "constant/polyMesh/cellZones",
                                                 "constant/polyMesh/faces",
                                                 "constant/polyMesh/neighbour",
                                                 "constant/polyMesh/owner",
                                                 "constant/polyMesh/points",
                                                 "1/U",
                                                 "1/phi"};
  constexpr std::string_view separator = "\n====\n";
  std::string_view rest(reinterpret_cast<const char *>(data), size);
  // Those would reach files outside the case.
  if (rest.find("include") != std::string_view::npos)
    return 0;

  std::vector<std::string> contents;
  for (std::size_t end = 0; (end = rest.find(separator)) != std::string_view::npos;
       rest.remove_prefix(end + separator.size()))
    contents.emplace_back(rest.substr(0, end));
  CaseFiles files;
  for (std::size_t k = 0; k < std::min(contents.size(), 2 * names.size()); ++k)
  {
    const std::string processor = "processor" + std::to_string(k / names.size()) + '/';
    files[(contents.size() > names.size() ? processor : "") + names[k % names.size()]] =
        contents[k];
  }
  use_case(CaseFolder(files), size % 4 == 0 ? 3 : 0);
  return 0;
}
