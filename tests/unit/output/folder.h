#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>
#include <string>

/// A test with an empty folder of its own.
class InFolder : public testing::Test
{
protected:
  InFolder()
  {
    std::string name = testing::TempDir() + "bmz-test-XXXXXX";
    folder = mkdtemp(name.data());
  }
  ~InFolder() override
  {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }

  void put(const std::string &name, const std::string &text) const
  {
    std::ofstream(folder / name, std::ios::binary) << text;
  }

  std::string get(const std::string &name) const
  {
    std::ostringstream text;
    text << std::ifstream(folder / name, std::ios::binary).rdbuf();
    return text.str();
  }

  /// The files in the folder and below it.
  std::set<std::string> listing() const
  {
    std::set<std::string> names;
    for (const auto &entry : std::filesystem::recursive_directory_iterator(folder))
      if (!entry.is_directory())
        names.insert(entry.path().lexically_relative(folder));
    return names;
  }

  std::filesystem::path folder;
};
