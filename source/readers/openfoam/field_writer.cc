#include "dictionary.h"
#include "layout.h"

#include <bmz/base/file.h>
#include <bmz/error.h>
#include <bmz/input/names.h>
#include <bmz/readers/openfoam.h>

#include <fmt/format.h>

#include <memory>

namespace bmz
{
namespace foam
{
namespace
{
void check_vacant(const Storage &storage, const std::string &time, const Entry &name)
{
  for (const Storage::Folder &folder : storage.folders)
    for (const char *const extension : {"", ".gz"})
    {
      const std::filesystem::path path = folder.path / time / (name.text + extension);
      if (std::error_code error; !exists(symlink_status(path, error)))
        continue;
      if (const std::optional<Preview> file = preview(path); !file || !file->header.is_by_bmz)
        fail(name.place, fmt::format("'{}' exists, and bmz has not written it. Choose another name",
                                     path.string()));
    }
}

/// The case's own name for the @p time of the run, if it has one.
std::string time_name(const Storage &storage, const double time)
{
  const double value = storage.taken[0].value + time;
  for (const Time &stored : storage.times)
    if (std::abs(stored.value - value) <= 1e-12 * std::abs(value))
      return stored.name;
  return fmt::format("{:.12g}", value);
}

std::string header_text(const char *const format, const char *const kind, const std::string &name,
                        const char *const more = "")
{
  return fmt::format("FoamFile\n{{\n    version 2.0;\n    format {};\n    class {};\n"
                     "    note \"{}\";\n    object {};\n{}}}\n\n",
                     format, kind, own_note, name, more);
}

template <typename Value>
void append_list(std::string &text, const std::size_t size, const Value &value)
{
  fmt::format_to(std::back_inserter(text), "nonuniform List<scalar> {}\n(\n", size);
  for (std::size_t i = 0; i < size; ++i)
    // OpenFOAM may refuse what underflows.
    fmt::format_to(std::back_inserter(text), "{}\n", std::abs(value(i)) < 1e-300 ? 0 : value(i));
  text += ");\n";
}

std::string field_text(const Layout &layout, const Piece &piece, const std::vector<double> &cells,
                       const std::vector<double> &boundary)
{
  const int n_inner = layout.n_inner_faces;
  const auto on_face = [&](const std::size_t f)
  {
    const int face = piece.faces[f];
    if (face < 0 || face >= n_inner)
      return face < 0 ? 0 : boundary[face - n_inner];
    // A processor's patch holds the values of the cells beyond it.
    return cells[layout.pairs[face][piece.is_far_side[f] ? 0 : 1]];
  };

  std::string text = "dimensions [0 0 0 0 0 0 0];\n\ninternalField ";
  append_list(text, piece.cells.size(), [&](const std::size_t c) { return cells[piece.cells[c]]; });
  text += "\nboundaryField\n{\n";
  for (const Patch &patch : piece.patches)
  {
    const bool is_implied = patch.is_flat() || patch.is_symmetry() || patch.is_cyclic();
    text += fmt::format("    {}\n    {{\n        type {};\n", patch.name,
                        is_implied || patch.is_coupled() ? patch.type : "calculated");
    if (!is_implied)
    {
      text += "        value ";
      append_list(text, patch.size, [&](const std::size_t i) { return on_face(patch.start + i); });
    }
    text += "    }\n";
  }
  return text + "}\n";
}

std::string write_field(const Layout &layout, const Entry &name, const double time,
                        const std::vector<double> &cells, const std::vector<double> &boundary)
{
  const Storage &storage = layout.storage;
  if (cells.size() != std::size_t(layout.n_cells) || boundary.size() != layout.normals.size())
    throw RunError(
        fmt::format("cannot write the field '{}': the values do not fit the mesh in '{}'.",
                    name.text, storage.root.string()));
  const std::string folder_name = time_name(storage, time);
  check_vacant(storage, folder_name, name);

  const std::string header = header_text("ascii", "volScalarField", name.text);
  std::size_t rank = 0;
  for (const Storage::Folder &folder : storage.folders)
  {
    std::error_code reported_by_the_file;
    create_directory(folder.path / folder_name, reported_by_the_file);
    AtomicFile file(folder.path / folder_name / name.text, ".bmz");
    if (folder.n_collated == 0)
      file.append(header + field_text(layout, layout.pieces[rank++], cells, boundary));
    else
      file.append(header_text("binary", "decomposedBlockData", name.text,
                              "    data.format ascii;\n    data.class volScalarField;\n"));
    for (int b = 0; b < folder.n_collated; ++b, ++rank)
    {
      const std::string block =
          (b == 0 ? header : "") + field_text(layout, layout.pieces[rank], cells, boundary);
      file.append(fmt::format("// Processor{}\n\n{}\n({})\n", rank, block.size(), block));
    }
    file.commit();
  }
  return storage.path_of(folder_name + '/' + name.text);
}
} // namespace
} // namespace foam

FieldWriter openfoam_field_writer(const Entry &file, const int dim, const TimeChoice &times,
                                  const Entry &name)
{
  if (!is_identifier(name.text))
    foam::fail(name.place, fmt::format("'{}' is no name for a field. Use letters, digits and "
                                       "underscores, and begin with a letter",
                                       name.text));
  for (const char *const reserved : {"phi", "meshPhi", "U", "Urel", "rho", "polyMesh", "uniform"})
    if (name.text == reserved)
      foam::fail(name.place, fmt::format("'{}' has its own meaning in an OpenFOAM case. Choose "
                                         "another name",
                                         name.text));
  foam::Assembly assembly = foam::assemble(file.text, dim, times);
  assembly.keep_pairs();
  const auto layout = std::make_shared<const foam::Layout>(std::move(assembly.layout));
  for (const foam::Time &time : layout->storage.times)
    if (time.value >= layout->storage.taken[0].value)
      foam::check_vacant(layout->storage, time.name, name);
  return [layout, name](const double time, const std::vector<double> &cells,
                        const std::vector<double> &boundary)
  { return foam::write_field(*layout, name, time, cells, boundary); };
}
} // namespace bmz
