#include <bmz/error.h>
#include <bmz/input/input_file.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <system_error>

namespace bmz
{
namespace fs = std::filesystem;

std::string locate_file(std::string_view name, const std::vector<fs::path> &directories)
{
  std::string portable(name);
  std::replace(portable.begin(), portable.end(), '\\', '/');
  if (const char *home = std::getenv("HOME"); home != nullptr && starts_with(portable, "~/"))
    portable.replace(0, 1, home);
  for (const fs::path &directory : directories)
    for (const fs::path &path : {directory / name, directory / portable})
      if (std::error_code error; fs::exists(path, error))
        return path.string();
  return (directories.empty() ? fs::path(name) : directories.back() / name).string();
}

std::string read_file(const std::string &path, const std::string &place, std::uint64_t max_bytes)
{
  const auto refusal = [&](const std::string &cause)
  {
    return InputError(
        fmt::format("{}{}cannot read '{}': {}.", place, place.empty() ? "" : ": ", path, cause));
  };
  const std::string too_large = fmt::format("it is larger than the limit of {} bytes", max_bytes);

  std::error_code error;
  const auto status = fs::status(path, error);
  if (status.type() == fs::file_type::not_found)
    throw refusal("the file does not exist");
  if (error)
    throw refusal(error.message());
  if (is_directory(status))
    throw refusal("it is a directory, not a file");
  if (!is_regular_file(status) && !is_fifo(status))
    throw refusal("it is a device, not a file");
  if (is_regular_file(status) && fs::file_size(path, error) > max_bytes)
    throw refusal(too_large);

  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  if (const std::uintmax_t size = fs::file_size(path, error); !error)
    bytes.reserve(size);
  std::array<char, 1 << 14> chunk{};
  while (file)
  {
    file.read(chunk.data(), chunk.size());
    bytes.append(chunk.data(), static_cast<std::size_t>(file.gcount()));
    if (bytes.size() > max_bytes)
      throw refusal(too_large);
  }
  if (!file.eof())
    throw refusal(std::generic_category().message(errno));
  return bytes;
}
} // namespace bmz
