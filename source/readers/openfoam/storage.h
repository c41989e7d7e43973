#pragma once

#include "scanner.h"

#include <bmz/mesh/stored_flow.h>

#include <filesystem>
#include <optional>

namespace bmz::foam
{
struct Time
{
  std::string name;
  double value = 0;
};

/// Where the files of a case are: in its own folder, or in those of its processors.
struct Storage
{
  struct Folder
  {
    std::filesystem::path path;
    /// The number of processors whose files are collated here, or 0.
    int n_collated = 0;
  };

  std::filesystem::path root;
  std::vector<Folder> folders;
  /// All the time folders in rising order, and those that the run takes.
  std::vector<Time> times, taken;
  bool has_phi = false;

  /// Those taken, counted from the first.
  std::vector<double> run_times() const;
  /// For a file's @p name below each folder, such as "100/phi": its path in the first.
  std::string path_of(const std::string &name) const { return (folders[0].path / name).string(); }
  bool has(const std::string &name) const;
  /// Calls @p visit with each processor's number, and its file from behind the header.
  void read(const std::string &name,
            const std::function<void(std::size_t, Scanner &)> &visit) const;
};

/// The case's folder, which @p path is or lies in.
std::filesystem::path case_folder(const std::string &path);

/// Takes the processors' folders if they have later or more of the chosen times than the case's.
Storage find_storage(const std::string &path, const TimeChoice &choice);

/// The latest folder polyMesh with the @p file, as of the first time taken.
std::string mesh_folder(const Storage &storage, const std::string &file);

/// The file at @p path, or its compressed form, or an empty path.
std::filesystem::path stored_file(const std::filesystem::path &path);
/// The names in a folder, sorted. None if it cannot be read.
std::vector<std::string> names_in(const std::filesystem::path &folder);

/// What the start of a file tells.
struct Preview
{
  Header header;
  /// Whether the dimensions begin with kilograms.
  bool has_mass = false;
};
/// Nothing, unless @p path or its compressed form is one of OpenFOAM's files.
std::optional<Preview> preview(const std::filesystem::path &path);
} // namespace bmz::foam
