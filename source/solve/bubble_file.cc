#include <bmz/base/parallel.h>
#include <bmz/bubbles/level_file.h>
#include <bmz/error.h>
#include <bmz/solve/bubble_file.h>

#include <fmt/core.h>

#include <filesystem>
#include <fstream>
#include <random>

namespace bmz
{
namespace
{
namespace fs = std::filesystem;

std::string unique_name(const std::string &path, const char *ending)
{
  return fmt::format("{}.{:08x}.{}", path, std::random_device()(), ending);
}

/// Reads no more than a cache can hold, so that a wrong name cannot exhaust the memory.
std::string read_bytes(const std::string &path, const std::size_t limit)
{
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  std::string bytes(std::min<std::size_t>(std::max<std::streamoff>(file.tellg(), 0), limit), '\0');
  file.seekg(0).read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  return bytes;
}

void replace_file(const std::string &path, const std::string &bytes)
{
  if (const fs::path folder = fs::path(path).parent_path(); !folder.empty())
    fs::create_directories(folder);
  const std::string partial = unique_name(path, "part");
  std::ofstream file(partial, std::ios::binary);
  file.write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  file.close();
  if (!file)
  {
    const std::string cause = std::generic_category().message(errno);
    fs::remove(partial);
    throw RunError(cause);
  }
  fs::rename(partial, path);
}
} // namespace

void load_bubbles(const std::string &path, Zoom &zoom, MPI_Comm comm, const Notify &notify)
{
  bool exists = false;
  Unpacked state = Unpacked::whole;
  collectively(comm,
               [&]
               {
                 std::error_code ignored;
                 exists = fs::exists(path, ignored);
                 if (exists && !fs::is_regular_file(path, ignored))
                   throw InputError(fmt::format("Method/Bubble file: '{}' is not a file.", path));
                 if (exists)
                   state = unpack_levels(read_bytes(path, zoom.options().cache_bytes + 1024), zoom);
               });
  // Another run may replace the file meanwhile. The first rank's view is the one reported.
  std::array<int, 3> seen = {exists ? 1 : 0, static_cast<int>(state), int(zoom.cache().size())};
  MPI_Bcast(seen.data(), 3, MPI_INT, 0, comm);
  state = static_cast<Unpacked>(seen[1]);
  if (seen[0] == 0)
    return;
  if (state == Unpacked::whole)
    return notify(fmt::format("Read {} levels of bubbles from '{}'.", seen[2], path));
  if (state != Unpacked::foreign)
    return notify(fmt::format("The bubble file '{}' is {}, and will be rebuilt.", path,
                              state == Unpacked::stale ? "for other settings" : "damaged"));
  std::error_code ignored;
  if (this_rank(comm) == 0)
    fs::rename(path, unique_name(path, "old"), ignored);
  notify(
      fmt::format("The file '{0}' is damaged or holds no bubbles. It is kept as '{0}.*.old', and "
                  "will be rebuilt.",
                  path));
}

void save_bubbles(const std::string &path, const Zoom &zoom, MPI_Comm comm, const Notify &notify)
{
  if (maximum(static_cast<double>(zoom.n_computed()), comm) == 0)
    return;
  std::string bytes = pack_levels(zoom);
  constexpr std::size_t longest_message = std::size_t{1} << 30U;
  if (this_rank(comm) > 0)
    MPI_Send(bytes.data(), bytes.size() < longest_message ? int(bytes.size()) : 0, MPI_CHAR, 0, 0,
             comm);
  else if (n_ranks(comm) > 1)
  {
    Zoom all(zoom.options());
    unpack_levels(bytes, all);
    for (int rank = 1; rank < n_ranks(comm); ++rank)
    {
      MPI_Status status;
      int size = 0;
      MPI_Probe(rank, 0, comm, &status);
      MPI_Get_count(&status, MPI_CHAR, &size);
      bytes.resize(size);
      MPI_Recv(bytes.data(), size, MPI_CHAR, rank, 0, comm, MPI_STATUS_IGNORE);
      unpack_levels(bytes, all);
    }
    bytes = pack_levels(all);
  }
  try
  {
    collectively(comm,
                 [&]
                 {
                   if (this_rank(comm) == 0)
                     replace_file(path, bytes);
                 });
  }
  catch (const RunError &error)
  {
    notify(fmt::format("Warning: the bubbles were not saved to '{}': {}", path, error.what()));
  }
}
} // namespace bmz
