#pragma once

#include <bmz/error.h>
#include <bmz/readers/openfoam.h>

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <map>

/// The bytes of each file, by its path in the case.
using CaseFiles = std::map<std::string, std::string>;

/// A case in a temporary folder.
struct CaseFolder
{
  explicit CaseFolder(const CaseFiles &files)
      : path((std::filesystem::temp_directory_path() / "bmz-case-XXXXXX").string())
  {
    if (mkdtemp(path.data()) == nullptr)
      throw bmz::RunError("no temporary folder");
    for (const auto &[name, bytes] : files)
      write(name, bytes);
  }
  ~CaseFolder()
  {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
  CaseFolder(const CaseFolder &) = delete;
  CaseFolder &operator=(const CaseFolder &) = delete;

  void write(const std::string &name, const std::string &bytes) const
  {
    const std::filesystem::path file = path + '/' + name;
    create_directories(file.parent_path());
    std::filesystem::remove(file);
    std::ofstream(file, std::ios::binary) << bytes;
  }

  bmz::Case read(const int dim = 0, const bmz::TimeChoice &times = {}) const
  {
    return bmz::read_openfoam({path, "Mesh/File"}, dim, times);
  }

  std::string path;
};

/// Reads a case with its flows and variables. Returns the message of an InputError, or nothing.
inline std::string use_case(const CaseFolder &folder, const int dim = 0)
{
  try
  {
    const auto files = folder.read(dim, {bmz::TimeChoice::Kind::all});
    const auto &mesh = files.mesh;
    const auto &flow = files.flow;
    for (std::size_t k = 0; flow && k < flow->times.size(); ++k)
      flow->record(k);
    for (const bmz::Variable &variable : mesh.variables)
      for (int face = mesh.n_inner_faces(); face < mesh.n_faces(); ++face)
      {
        const std::uint32_t cell = mesh.owners[face];
        const int site = face - mesh.n_inner_faces();
        double value = 0;
        variable.field.evaluate(
            {1, &mesh.points.at(mesh.faces[face][0]), &cell, 0.5, nullptr, &site}, &value);
      }
  }
  catch (const bmz::InputError &error)
  {
    return error.what();
  }
  return "";
}
