#pragma once

#include <bmz/base/field.h>
#include <bmz/error.h>

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <string>
#include <string_view>

namespace bmz::testing
{
/// Whether @p work throws an InputError whose message holds all the @p words.
template <typename Work>
::testing::AssertionResult refuses(const Work &work, std::initializer_list<std::string_view> words)
{
  try
  {
    work();
  }
  catch (const InputError &error)
  {
    for (const std::string_view word : words)
      if (std::string_view(error.what()).find(word) == std::string_view::npos)
        return ::testing::AssertionFailure() << "no '" << word << "' in: " << error.what();
    return ::testing::AssertionSuccess();
  }
  return ::testing::AssertionFailure() << "accepted";
}

inline double value_at(const Field &field, const Point &point, double time = 0,
                       std::uint32_t origin = 0)
{
  double value = 0;
  field.evaluate({1, &point, &origin, time}, &value);
  return value;
}

/// @p text as Windows saves it: UTF-16, little-endian, with a byte-order mark and CRLF.
inline std::string windows_bytes(std::u16string_view text)
{
  std::string bytes = "\xFF\xFE";
  for (const char16_t unit : text)
  {
    if (unit == u'\n')
      bytes.append({'\r', '\0'});
    bytes.append({static_cast<char>(unit & 0xFFU), static_cast<char>(unit >> 8U)});
  }
  return bytes;
}

/// A temporary directory.
class Folder
{
public:
  Folder() : path((std::filesystem::temp_directory_path() / "bmz-test-XXXXXX").string())
  {
    if (mkdtemp(path.data()) == nullptr)
      throw RunError("cannot create " + path);
  }
  Folder(const Folder &) = delete;
  Folder &operator=(const Folder &) = delete;
  ~Folder()
  {
    std::error_code error;
    std::filesystem::remove_all(path, error);
  }

  /// Writes a file and returns its path.
  std::string write(const std::string &name, std::string_view bytes) const
  {
    const std::filesystem::path file = path + "/" + name;
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file, std::ios::binary) << bytes;
    return file.string();
  }

  std::string path;
};
} // namespace bmz::testing
