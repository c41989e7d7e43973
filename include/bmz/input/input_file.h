#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace bmz
{
/// The path to the input file @p name in the first of the @p directories that has it, or else in
/// the last. Windows' backslashes and a leading "~/" are understood.
std::string locate_file(std::string_view name,
                        const std::vector<std::filesystem::path> &directories);

/// The bytes of a file. Throws InputError, which begins with @p place unless that is empty, if the
/// file is missing, unreadable, a directory or a device, or holds more than @p max_bytes.
std::string read_file(const std::string &path, const std::string &place, std::uint64_t max_bytes);
} // namespace bmz
