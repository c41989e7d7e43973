#include <bmz/base/file.h>
#include <bmz/error.h>
#include <bmz/output/directory.h>
#include <bmz/output/names.h>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <thread>

namespace bmz
{
namespace
{
namespace fs = std::filesystem;

[[noreturn]] void refuse_directory(const fs::path &path, const std::string &cause)
{
  throw InputError(
      fmt::format("Output/Directory: cannot write to '{}': {}.", path.string(), cause));
}

void create_writable(const fs::path &path)
{
  std::error_code error;
  fs::create_directories(path, error);
  if (!error)
  {
    // Permissions do not tell the whole story, least of all to root.
    std::string probe = (path / ".bmz-XXXXXX").string();
    if (const int descriptor = mkstemp(probe.data()); descriptor >= 0)
    {
      unlink(probe.c_str());
      close(descriptor);
      return;
    }
    error = {errno, std::generic_category()};
  }
  if (error.value() == ENOSPC || error.value() == EDQUOT)
    throw RunError(fmt::format("cannot write to '{}': {}.", path.string(), error.message()));
  refuse_directory(path, error.message());
}

/// A network file system shares the locks on a file between its nodes, but not those on a
/// directory.
constexpr const char *lock_name = ".bmz-lock";

/// A file system without locks lets everyone in.
bool try_lock(const int descriptor)
{
  struct flock whole_file = {};
  whole_file.l_type = F_WRLCK;
  if (fcntl(descriptor, F_OFD_SETLK, &whole_file) != 0)
    return errno != EAGAIN && errno != EACCES;
  // The last holder removes the file before it lets go.
  struct stat status = {};
  return fstat(descriptor, &status) == 0 && status.st_nlink > 0;
}

/// Returns the descriptor that holds the lock. Waits a little, as the ranks of a job that was just
/// killed take a moment to go.
int acquire(const fs::path &directory)
{
  for (int attempt = 0; attempt < 100; ++attempt)
  {
    const int descriptor =
        open((directory / lock_name).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0)
      refuse_directory(directory, std::strerror(errno));
    if (try_lock(descriptor))
      return descriptor;
    close(descriptor);
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  refuse_directory(directory, "another run of bmz is using it");
}

/// An empty file holds nothing to lose, and is what a kill can leave.
bool written_by_bmz(const fs::path &file, const std::string_view opening)
{
  return fs::is_regular_file(fs::symlink_status(file)) &&
         (fs::is_empty(file) || first_bytes(file, opening.size()) == opening);
}

bool continues(const std::string &name, const std::uint64_t resumed_step)
{
  if (const auto step = files::step_of(name))
    return *step <= resumed_step;
  return name == files::history.name || name == files::log.name || name == files::series.name ||
         name == files::checkpoint.name || files::is_concentrations(name);
}

enum class Fate
{
  stay,
  remove,
  move_aside,
  copy_aside
};

Fate fate_of(const fs::path &file, const Tidying &tidying, const bool keep_earlier_run)
{
  const std::string name = file.filename().string();
  if (files::is_partial(name))
    return Fate::remove;
  const auto opening = files::opening_of(name);
  if (!opening)
    return Fate::stay;

  const auto is_among = [&name](const std::vector<std::string> &tables)
  { return !files::is_named_table(name) || std::count(tables.begin(), tables.end(), name) > 0; };
  const bool ours = is_among(tidying.earlier_tables) && written_by_bmz(file, *opening);
  const bool in_the_way = is_among(tidying.tables);
  if (is_one_of(file, tidying.inputs) && in_the_way)
  {
    if (!ours || name != files::parameters.name)
      throw InputError(fmt::format("Output/Directory: the results would overwrite the input file "
                                   "'{}'. Rename it, or choose another directory.",
                                   file.string()));
    const bool same = first_bytes(file, tidying.parameters.size() + 1) == tidying.parameters;
    return same && !keep_earlier_run ? Fate::stay : Fate::copy_aside;
  }
  if (!ours || is_one_of(file, tidying.inputs))
    return in_the_way ? Fate::move_aside : Fate::stay;
  if (tidying.resumed_step && continues(name, *tidying.resumed_step))
    return Fate::stay;
  return keep_earlier_run ? Fate::move_aside : Fate::remove;
}

fs::path new_folder(const fs::path &parent)
{
  for (unsigned number = 1;; ++number)
    if (fs::path folder = parent / fmt::format("set-aside-{}", number);
        !fs::exists(fs::symlink_status(folder)) && fs::create_directory(folder))
      return folder;
}
} // namespace

OutputDirectory::OutputDirectory(fs::path path_) : path(std::move(path_))
{
  create_writable(path);
  lock = acquire(path);
}

OutputDirectory::~OutputDirectory()
{
  unlink((path / lock_name).c_str());
  close(lock);
}

std::optional<std::string> OutputDirectory::tidy(const Tidying &tidying) const
{
  const bool keep_earlier_run = !tidying.resumed_step && fs::exists(path / files::checkpoint.name);
  std::vector<std::pair<fs::path, Fate>> fates;
  for (const fs::path &file : fs::directory_iterator(path))
    fates.emplace_back(file, fate_of(file, tidying, keep_earlier_run));
  // The summary and the checkpoint vouch for the others, so they go first. The parameters tell
  // which tables are the earlier run's, so they go last.
  const auto turn = [](const fs::path &name)
  {
    return name == files::summary.name || name == files::checkpoint.name ? 0
           : name == files::parameters.name                              ? 2
                                                                         : 1;
  };
  std::sort(fates.begin(), fates.end(),
            [&](const auto &a, const auto &b)
            { return turn(a.first.filename()) < turn(b.first.filename()); });

  fs::path folder;
  std::string names;
  for (const auto &[file, fate] : fates)
    if (fate == Fate::remove)
      fs::remove(file);
    else if (fate != Fate::stay)
    {
      if (folder.empty())
        folder = new_folder(path);
      if (fate == Fate::copy_aside)
        fs::copy_file(file, folder / file.filename());
      else
        fs::rename(file, folder / file.filename());
      names += (names.empty() ? "" : ", ") + file.filename().string();
    }

  if (folder.empty())
    return std::nullopt;
  if (keep_earlier_run)
    return fmt::format("An earlier run left a checkpoint. It is set aside with that run's results "
                       "in '{0}'. To go on with it, add --resume --set \"Output/Directory = {0}\".",
                       folder.string());
  return fmt::format("In the way of the results, and set aside in '{}': {}.", folder.string(),
                     names);
}
} // namespace bmz
