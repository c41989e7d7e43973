#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bmz
{
struct Declaration
{
  std::string_view section; ///< Empty at the top level.
  std::string_view name;
  std::string_view default_value;
  std::string_view meaning;
  /// Whether the value names files, and so must be kept letter for letter.
  bool is_path = false;

  /// "Section/Name"
  std::string key() const;
};

/// Every parameter, in the order of the manual.
const std::vector<Declaration> &declarations();

std::vector<std::string> section_names();

/// The index in declarations() of @p key, in any letter case and spacing. Throws InputError, with
/// the @p location and the nearest valid key, if there is none.
std::size_t find_declaration(std::string_view key, const std::string &location);
} // namespace bmz
