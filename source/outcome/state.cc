#include <bmz/error.h>
#include <bmz/outcome/state.h>

#include <fmt/core.h>

namespace bmz
{
const std::vector<double> &NamedNumbers::list(const std::string &name, const std::size_t size) const
{
  const auto entry = lists.find(name);
  if (entry == lists.end() || entry->second.size() != size)
    throw InputError(fmt::format(
        "cannot resume: the checkpoint belongs to another problem: it differs in '{}'.", name));
  return entry->second;
}
} // namespace bmz
