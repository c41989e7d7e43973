#include "binary_file.h"

#include <bmz/input/text.h>

#include <fmt/core.h>

#include <filesystem>

namespace bmz::modflow
{
BinaryFile::BinaryFile(std::string path) : name(std::move(path))
{
  std::error_code failure;
  if (!std::filesystem::exists(name, failure))
    throw error("the file does not exist. Run the flow model first");
  size = std::filesystem::file_size(name, failure);
  if (!failure)
    stream.open(name, std::ios::binary);
  if (failure || !stream)
    throw error("the file cannot be read");
  if (size == 0)
    throw error("the file is empty. Check that the flow model ran to its end, and saved to it");
}

void BinaryFile::seek(const std::uint64_t position)
{
  offset = position;
  stream.clear();
  stream.seekg(static_cast<std::streamoff>(position));
}

InputError BinaryFile::error(const std::string &cause) const
{
  return InputError(fmt::format("{}: {}.", name, cause));
}

void BinaryFile::require(const std::uint64_t count, const std::uint64_t bytes) const
{
  if (count > remaining() / bytes)
    throw error(fmt::format("the file is cut off in {}, after {} bytes. Check that the flow model "
                            "ran to its end, and that the file was copied whole",
                            subject, size));
}

std::string BinaryFile::read_text(const std::uint64_t length)
{
  std::vector<char> letters = read<char>(length);
  for (char &c : letters)
    c = c == '\n' || c == '\r' || c == '\0' ? ' ' : c >= ' ' && c <= '~' ? c : '?';
  return std::string(trim({letters.data(), letters.size()}));
}

void BinaryFile::read_bytes(void *const target, const std::uint64_t count)
{
  require(count, 1);
  if (!stream.read(static_cast<char *>(target), static_cast<std::streamsize>(count)))
    throw error(fmt::format("cannot read {}. The file has changed since it was opened", subject));
  offset += count;
}

std::string StepNumber::describe() const
{
  return fmt::format("step {} of period {}", step, period);
}
} // namespace bmz::modflow
