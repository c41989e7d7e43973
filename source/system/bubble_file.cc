#include <bmz/base/failure.h>
#include <bmz/base/file.h>
#include <bmz/base/parallel.h>
#include <bmz/bubbles/level_file.h>
#include <bmz/error.h>
#include <bmz/system/bubble_file.h>

#include <fmt/core.h>

#include <filesystem>
#include <random>
#include <utility>

namespace bmz
{
namespace
{
namespace fs = std::filesystem;

/// Keeps apart the files of runs that share a bubble file.
std::string random_tag()
{
  return fmt::format(".{:08x}", std::random_device()());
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
                   // No more than a cache can hold, so that a wrong name cannot exhaust the memory.
                   state =
                       unpack_levels(first_bytes(path, zoom.options().cache_bytes + 1024), zoom);
               });
  // Another run may replace the file meanwhile. The first rank's view is the one reported.
  std::vector<int> seen = {exists ? 1 : 0, static_cast<int>(state),
                           int(zoom.cache.levels().size())};
  broadcast(seen, comm);
  state = static_cast<Unpacked>(seen[1]);
  if (seen[0] == 0)
    return;
  if (state == Unpacked::whole)
    return notify(remark("bubbles-read", "Read {} levels of bubbles from '{}'.", seen[2], path));
  if (state != Unpacked::foreign)
    return notify(fmt::format("The bubble file '{}' is {}, and will be rebuilt.", path,
                              state == Unpacked::stale ? "for other settings" : "damaged"));
  std::string backup = path + random_tag() + ".old";
  broadcast(backup, comm);
  std::error_code ignored;
  if (this_rank(comm) == 0)
    fs::rename(path, backup, ignored);
  notify(fmt::format(
      "The file '{}' is damaged or holds no bubbles. It is kept as '{}', and will be rebuilt.",
      path, backup));
}

void save_bubbles(const std::string &path, const Zoom &zoom, MPI_Comm comm, const Notify &notify)
{
  if (!anywhere(zoom.n_computed() > 0, comm))
    return;
  constexpr std::size_t longest_message = std::size_t{1} << 30U;
  std::string own = pack_levels(zoom);
  if (this_rank(comm) > 0 && own.size() > longest_message)
    own.clear();
  Zoom all(zoom.options());
  gather_blocks(
      comm, [&own] { return std::exchange(own, {}); },
      [&all](const std::string_view bytes) { unpack_levels(bytes, all); });

  const auto write = [&]
  {
    if (const fs::path folder = fs::path(path).parent_path(); !folder.empty())
      fs::create_directories(folder);
    AtomicFile file(path, random_tag());
    file.append(pack_levels(all));
    file.commit();
  };
  if (const auto failure = attempt([&] { on_first_rank(comm, write); }))
    notify(
        warning("bubbles-not-saved", {path}, "the bubbles were not saved: {}", failure->message));
}
} // namespace bmz
