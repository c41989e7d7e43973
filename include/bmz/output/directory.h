#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace bmz
{
/// What decides the fate of the files that a run finds in its output directory.
struct Tidying
{
  /// The files that the run reads.
  std::vector<std::filesystem::path> inputs;
  /// The names of the files that it will write for its lines and walls, and of those that the
  /// earlier run wrote.
  std::vector<std::string> tables, earlier_tables;
  /// The step that it goes on from, if it resumes.
  std::optional<std::uint64_t> resumed_step;
  /// What it will write to parameters.prm.
  std::string parameters;
};

/// An output directory that one run has to itself. For use on one rank.
class OutputDirectory
{
public:
  /// Creates the directory if need be. Throws InputError if it cannot be written to, or if
  /// another run keeps it.
  explicit OutputDirectory(std::filesystem::path path);
  ~OutputDirectory();
  OutputDirectory(const OutputDirectory &) = delete;
  OutputDirectory &operator=(const OutputDirectory &) = delete;

  /// Removes the results of an earlier run, but for those that a resumed run continues. What is
  /// in the way and must not be lost moves to a new folder: a run that has a checkpoint, and files
  /// that bmz did not write. Returns a remark on that for the log.
  /// Throws InputError, with nothing changed, if the run would overwrite its own input.
  std::optional<std::string> tidy(const Tidying &tidying) const;

private:
  std::filesystem::path path;
  int lock = -1;
};
} // namespace bmz
