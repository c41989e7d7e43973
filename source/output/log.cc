#include <bmz/base/environment.h>
#include <bmz/error.h>
#include <bmz/output/log.h>

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <utility>

namespace bmz
{
namespace
{
bool output_reaches_terminal()
{
  const char *const type = std::getenv("TERM");
  if (isatty(STDOUT_FILENO) == 0 || (type != nullptr && std::string_view(type) == "dumb"))
    return false;
  if (!launcher_rank())
    return true;
  // mpirun gives every rank a terminal of its own, wherever mpirun's output goes.
  std::error_code ignored;
  const std::string target =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/1", getppid()), ignored).string();
  return target.rfind("/dev/pts/", 0) == 0 || target.rfind("/dev/tty", 0) == 0;
}

void show(const std::string &text, std::FILE *stream)
{
  std::fwrite(text.data(), 1, text.size(), stream);
  std::fflush(stream);
}
} // namespace

Log::Log(const bool speaks, const bool brief)
    : speaks(speaks), brief(brief), terminal(speaks && output_reaches_terminal())
{
}

void Log::attach(const std::filesystem::path &path)
{
  // If this fails, no later line may take the place of the first, by which a log is recognized.
  File(path).append(std::exchange(backlog, {}));
  file.emplace(path);
}

void Log::line(const std::string &text)
{
  if (!speaks)
    return;
  clear_status();
  if (is_seen)
    show(text + '\n', stdout);
  record(text);
}

void Log::detail(const std::string &text)
{
  if (!brief)
    line(text);
  else if (speaks)
    record(text);
}

void Log::error(const std::string &text)
{
  clear_status();
  const std::string message = "bmz: error: " + text;
  show(message + '\n', stderr);
  record(message);
}

void Log::status(const std::string &text)
{
  if (!terminal)
    return;
  show("\r\033[K" + text, stdout);
  shows_status = true;
}

void Log::check() const
{
  if (failure)
    std::rethrow_exception(failure);
}

void Log::record(const std::string &text)
{
  try
  {
    if (file)
      file->append(text + '\n');
    else
      backlog += text + '\n';
  }
  catch (const RunError &)
  {
    failure = std::current_exception();
  }
}

void Log::clear_status()
{
  if (std::exchange(shows_status, false))
    show("\r\033[K", stdout);
}
} // namespace bmz
