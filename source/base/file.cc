#include <bmz/base/file.h>
#include <bmz/error.h>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <tuple>
#include <utility>

namespace bmz
{
namespace
{
[[noreturn]] void fail(const std::string &name, const int error)
{
  throw RunError(fmt::format("cannot write '{}': {}.", name, std::strerror(error)));
}

/// The name that a file has while it is written, with nothing under it.
std::filesystem::path vacate_partial_path(std::filesystem::path path, const std::string &tag)
{
  path += tag;
  path += AtomicFile::suffix;
  unlink(path.c_str());
  return path;
}
} // namespace

File::File(const std::filesystem::path &path, std::string name_)
    : name(std::move(name_)),
      descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666))
{
  if (descriptor < 0)
    fail(name, errno);
}

File::~File()
{
  if (descriptor >= 0)
    ::close(descriptor);
}

void File::append(const std::string_view bytes)
{
  for (std::size_t done = 0; done < bytes.size();)
  {
    const ssize_t count = write(descriptor, bytes.data() + done, bytes.size() - done);
    if (count >= 0)
      done += count;
    else if (const int error = errno; error != EINTR)
    {
      // A row that ends in the middle of a number would still look like a row.
      std::ignore =
          ftruncate(descriptor, lseek(descriptor, 0, SEEK_END) - static_cast<off_t>(done));
      fail(name, error);
    }
  }
}

void File::sync()
{
  if (fsync(descriptor) != 0 && errno != EINVAL)
    fail(name, errno);
}

void File::close()
{
  if (::close(std::exchange(descriptor, -1)) != 0)
    fail(name, errno);
}

AtomicFile::AtomicFile(std::filesystem::path path_, const std::string &tag)
    : path(std::move(path_)), partial_path(vacate_partial_path(path, tag)), file(partial_path, path)
{
}

AtomicFile::~AtomicFile()
{
  unlink(partial_path.c_str());
}

void AtomicFile::commit()
{
  file.close();
  if (rename(partial_path.c_str(), path.c_str()) != 0)
    fail(path, errno);
}

void write_file(const std::filesystem::path &path, const std::string_view bytes)
{
  AtomicFile file(path);
  file.append(bytes);
  file.commit();
}

bool is_one_of(const std::filesystem::path &file, const std::vector<std::filesystem::path> &others)
{
  std::error_code ignored;
  return std::any_of(others.begin(), others.end(),
                     [&](const std::filesystem::path &other)
                     { return equivalent(file, other, ignored); });
}

std::string first_bytes(const std::filesystem::path &path, const std::size_t count)
{
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  std::string bytes(error ? 0 : std::min<std::uintmax_t>(size, count), '\0');
  std::ifstream stream(path, std::ios::binary);
  stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  bytes.resize(stream.gcount());
  return bytes;
}
} // namespace bmz
