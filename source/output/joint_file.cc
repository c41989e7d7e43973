#include "joint_file.h"

#include <bmz/base/file.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/output/names.h>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <numeric>
#include <optional>

namespace bmz
{
namespace
{
/// Writes into the AtomicFile that another process may have begun for a path.
class PartWriter
{
public:
  /// Without O_DSYNC, an NFS client may write back a whole page, with its stale copy of the end of
  /// another rank's part.
  PartWriter(const std::filesystem::path &path, const std::string &tag, const std::uint64_t offset)
      : name(path.string()), offset(static_cast<off_t>(offset)),
        descriptor(open((name + tag + std::string(AtomicFile::suffix)).c_str(),
                        O_WRONLY | O_DSYNC | O_CLOEXEC))
  {
    if (descriptor < 0)
      fail(errno == ENOENT ? " All ranks must see the output directory." : "");
  }
  ~PartWriter() { close(descriptor); }
  PartWriter(const PartWriter &) = delete;
  PartWriter &operator=(const PartWriter &) = delete;

  void write(std::string_view bytes)
  {
    while (!bytes.empty())
      if (const ssize_t count = pwrite(descriptor, bytes.data(), bytes.size(), offset); count >= 0)
      {
        bytes.remove_prefix(count);
        offset += count;
      }
      else if (errno != EINTR)
        fail("");
  }

private:
  [[noreturn]] void fail(const char *const advice) const
  {
    throw RunError(fmt::format("cannot write '{}': {}.{}", name, std::strerror(errno), advice));
  }

  std::string name;
  off_t offset;
  int descriptor;
};
} // namespace

void write_joint_file(const std::filesystem::path &path, const std::uint64_t size,
                      const std::function<std::string()> &next, MPI_Comm comm)
{
  // An NFS client trusts a name that it has cached for up to a minute. Under the partial name of
  // the last time, another node would write into the file that has since been committed.
  std::string tag;
  std::optional<AtomicFile> file;
  on_first_rank(comm,
                [&]
                {
                  tag = files::new_tag();
                  file.emplace(path, tag);
                });
  broadcast(tag, comm);
  const std::vector<std::uint64_t> sizes = gather(size, comm);
  const auto start_of = [&](const int rank)
  { return std::accumulate(sizes.begin(), sizes.begin() + rank, std::uint64_t{0}); };

  std::uint32_t checksum = 0;
  collectively(comm,
               [&]
               {
                 PartWriter part(path, tag, start_of(this_rank(comm)));
                 for (std::string block; !(block = next()).empty(); checksum = crc(block, checksum))
                   part.write(block);
               });
  const std::vector<std::uint32_t> checksums = gather(checksum, comm);
  on_first_rank(
      comm,
      [&]
      {
        for (std::size_t rank = 1; rank < sizes.size(); ++rank)
          checksum = crc32_combine(checksum, checksums[rank], z_off_t(sizes[rank]));
        PartWriter(path, tag, start_of(n_ranks(comm))).write(bytes_of(std::array{checksum}));
        file->sync();
        file->commit();
      });
}
} // namespace bmz
