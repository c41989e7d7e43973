#pragma once

#include <bmz/base/file.h>

#include <exception>
#include <optional>
#include <string>

namespace bmz
{
/// The screen and log.txt. Writing neither communicates nor throws, so it is safe anywhere.
class Log
{
public:
  /// Only a log that @p speaks shows anything. A @p brief one leaves out the details.
  Log(bool speaks, bool brief);

  /// One that leaves the screen alone.
  struct Unseen
  {
    bool speaks;
  };
  explicit Log(const Unseen tag) : speaks(tag.speaks), brief(false), terminal(false), is_seen(false)
  {
  }
  /// What has been said, as long as there is no file.
  const std::string &unwritten() const { return backlog; }

  /// Appends all that has been said, and all that follows, to a file.
  void attach(const std::filesystem::path &path);

  void line(const std::string &text);
  /// What differs between two runs of one problem: times, versions, ranks, iterations.
  void detail(const std::string &text);
  /// Goes to standard error, from any rank.
  void error(const std::string &text);

  /// On a terminal, shows @p text in place of the last status, until the next line.
  void status(const std::string &text);

  /// Throws the RunError, if there was one, that kept a line out of the file.
  void check() const;

private:
  void record(const std::string &text);
  void clear_status();

  bool speaks, brief, terminal;
  bool is_seen = true, shows_status = false;
  std::string backlog;
  std::optional<File> file;
  std::exception_ptr failure;
};
} // namespace bmz
