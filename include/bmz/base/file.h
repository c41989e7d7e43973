#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace bmz
{
/// An open file. Every failure to write is a RunError that names the file and the cause.
class File
{
public:
  /// Opens @p path to append to it, and creates it if need be.
  explicit File(const std::filesystem::path &path) : File(path, path) {}
  /// The same for a file that messages call @p name.
  File(const std::filesystem::path &path, std::string name);
  ~File();
  File(const File &) = delete;
  File &operator=(const File &) = delete;

  /// Appends all of @p bytes, or nothing.
  void append(std::string_view bytes);
  /// Returns when the contents are on the disk.
  void sync();
  /// Network file systems may report a full disk only here.
  void close();

private:
  std::string name;
  int descriptor;
};

/// A file that appears under its name whole or not at all, whenever the process ends.
class AtomicFile
{
public:
  /// What follows the name until commit().
  static constexpr std::string_view suffix = ".part";

  /// Writers that may meet at one @p path each need a @p tag of their own.
  explicit AtomicFile(std::filesystem::path path, const std::string &tag = "");
  ~AtomicFile();
  AtomicFile(const AtomicFile &) = delete;
  AtomicFile &operator=(const AtomicFile &) = delete;

  void append(std::string_view bytes) { file.append(bytes); }
  void sync() { file.sync(); }
  /// Replaces any file of that name.
  void commit();

private:
  std::filesystem::path path, partial_path;
  File file;
};

/// Writes @p bytes through an AtomicFile.
void write_file(const std::filesystem::path &path, std::string_view bytes);

/// Whether the existing @p file is one of the @p others, under whatever name.
bool is_one_of(const std::filesystem::path &file, const std::vector<std::filesystem::path> &others);

/// At most @p count bytes from the start of a file, and none if it cannot be read.
std::string first_bytes(const std::filesystem::path &path, std::size_t count);
} // namespace bmz
