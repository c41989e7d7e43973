#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/problem/part_list.h>

namespace bmz
{
std::vector<Entry> resolve_parts(const std::vector<Entry> &names, const Boundary &boundary)
{
  if (names.size() != 1 || find_name(names[0].text, boundary.part_names()))
    return names;
  std::vector<Entry> pieces = split_list(names[0], ",;");
  for (Entry &piece : pieces)
    piece.text = std::string(unquote(piece.text));
  return pieces;
}
} // namespace bmz
