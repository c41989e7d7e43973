#include <bmz/error.h>
#include <bmz/output/file.h>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <tuple>
#include <utility>

namespace bmz
{
namespace
{
[[noreturn]] void fail(std::filesystem::path path, const int error)
{
  if (path.extension() == AtomicFile::suffix)
    path.replace_extension();
  throw RunError(fmt::format("cannot write '{}': {}.", path.string(), std::strerror(error)));
}

/// The name that a file has while it is written, with nothing under it.
std::filesystem::path vacate_partial_path(std::filesystem::path path)
{
  path += AtomicFile::suffix;
  unlink(path.c_str());
  return path;
}
} // namespace

File::File(std::filesystem::path path_)
    : path(std::move(path_)),
      descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666))
{
  if (descriptor < 0)
    fail(path, errno);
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
      fail(path, error);
    }
  }
}

void File::sync()
{
  if (fsync(descriptor) != 0 && errno != EINVAL)
    fail(path, errno);
}

void File::close()
{
  if (::close(std::exchange(descriptor, -1)) != 0)
    fail(path, errno);
}

AtomicFile::AtomicFile(std::filesystem::path path_)
    : path(std::move(path_)), partial_path(vacate_partial_path(path)), file(partial_path)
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
} // namespace bmz
