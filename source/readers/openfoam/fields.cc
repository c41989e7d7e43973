#include "fields.h"

#include "dictionary.h"

#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz::foam
{
namespace
{
/// The value of an entry such as internalField, for some cells or faces.
class Values
{
public:
  Values(const Scanner &in, const Item *const item, const std::string &what, const std::size_t size,
         const std::size_t n_components)
  {
    if (item == nullptr)
      fail(in.path, fmt::format("{} is missing", what));
    if (!item->unknown.empty())
      fail(in.path, fmt::format("{} holds {}, which bmz cannot work out. Expand the file with "
                                "`foamDictionary -expand`",
                                what, in_quotes(item->unknown)));
    const bool is_list = !item->words.empty() && item->words[0] == "nonuniform";
    const std::size_t expected = (is_list ? size : 1) * n_components;
    // Without a tag such as List<scalar>, the list's size is one of the numbers.
    const bool has_size = is_list && item->words.size() == 1 && item->numbers.size() > expected;
    const std::size_t found = item->numbers.size() - (has_size ? 1 : 0);
    if (found != expected)
      fail(in.path, fmt::format("{} has {} numbers, but the mesh needs {}{}", what, found, expected,
                                is_list ? ". Was it written for another mesh?" : ""));
    first = item->numbers.data() + (has_size ? 1 : 0);
    stride = is_list ? n_components : 0;
    if (!std::all_of(first, first + found, [](const double v) { return std::isfinite(v); }))
      fail(in.path, fmt::format("{} is not finite everywhere. Has the solver diverged?", what));
  }

  const double *operator[](const std::size_t i) const { return first + i * stride; }

private:
  const double *first = nullptr;
  std::size_t stride = 0;
};

/// A patch's entry goes by its name, or else by one of its groups, or else by a pattern.
const Item &entry_of(const Scanner &in, const Item &file, const Patch &patch)
{
  const Item *const entries = file.find("boundaryField");
  if (entries == nullptr)
    fail(in.path, "boundaryField is missing. Is the file cut off?");
  if (const Item *const own = entries->find(patch.name))
    return *own;
  for (auto item = entries->items.rbegin(); item != entries->items.rend(); ++item)
    if (std::find(patch.groups.begin(), patch.groups.end(), item->key) != patch.groups.end())
      return *item;
  if (const Item *const matched = entries->match(patch.name))
    return *matched;
  fail(in.path, fmt::format("boundaryField has no entry for the patch '{}'", patch.name));
}

Values patch_values(const Scanner &in, const Item &entry, const Patch &patch,
                    const int n_components)
{
  return {in, entry.find("value"), fmt::format("the value on the patch '{}'", patch.name),
          static_cast<std::size_t>(patch.size), static_cast<std::size_t>(n_components)};
}

void turn_values(const Axes &axes, const int n_components, std::vector<double> &values)
{
  if (n_components == 1 || (axes == same_axes && n_components != 6))
    return;
  constexpr std::array<int, 9> foam_slots = {0, 1, 2, 1, 3, 4, 2, 4, 5},
                               vtk_slots = {0, 3, 5, 3, 1, 4, 5, 4, 2};
  const bool is_vector = n_components == 3, is_symmetric = n_components == 6;
  const int n = is_vector ? 3 : 9;
  for (std::size_t start = 0; start < values.size(); start += n_components)
  {
    std::array<double, 9> turned{};
    for (int to = 0; to < n; ++to)
      for (int from = 0; from < n; ++from)
        turned[to] += axes[to % 3][from % 3] * (is_vector ? 1 : axes[to / 3][from / 3]) *
                      values[start + (is_symmetric ? foam_slots[from] : from)];
    for (int k = 0; k < n; ++k)
      values[start + (is_symmetric ? vtk_slots[k] : k)] = turned[k];
  }
}

/// What a boundary face has.
enum class Source : std::uint8_t
{
  cell,
  /// The cell's, but of a vector only the part along the face.
  tangent,
  own
};

void read_patch_fields(const Scanner &in, const Item &file, const Piece &piece,
                       const int n_inner_faces, CellField &field, std::vector<Source> &sources)
{
  const int n = field.n_components;
  for (const Patch &patch : piece.patches)
  {
    if (patch.size == 0 || patch.is_coupled())
      continue;
    std::optional<Values> values;
    Source source = Source::tangent;
    if (!patch.is_flat() && !patch.is_symmetry())
    {
      const Item &entry = entry_of(in, file, patch);
      const std::string type = entry.word("type");
      if (type != "zeroGradient" && type != "slip" &&
          (entry.find("value") != nullptr || type == "fixedValue"))
        values = patch_values(in, entry, patch, n);
      if (type != "slip")
        source = values || type == "noSlip" ? Source::own : Source::cell;
    }
    for (int i = 0; i < patch.size; ++i)
      if (const int site = piece.faces[patch.start + i] - n_inner_faces; site >= 0)
      {
        sources[site] = source;
        if (values)
          std::copy_n((*values)[i], n, &field.boundary[std::size_t(site) * n]);
      }
  }
}

std::vector<double> read_face_flows(const Layout &layout, const std::string &name)
{
  std::vector<double> flows(layout.n_inner_faces + layout.owners.size());
  layout.storage.read(
      name,
      [&](const std::size_t rank, Scanner &in)
      {
        if (in.header.kind != "surfaceScalarField")
          fail(in.path, fmt::format("it is a {}, and no flow through the faces", in.header.kind));
        const Piece &piece = layout.pieces[rank];
        in.most_repeats = piece.faces.size();
        const Item file = read_dictionary(in);
        const auto take = [&](const Values &values, const int start, const int size)
        {
          for (int i = 0; i < size; ++i)
            if (piece.faces[start + i] >= 0 && !piece.is_far_side[start + i])
              flows[piece.faces[start + i]] = layout.flow_factor * *values[i];
        };
        take(Values(in, file.find("internalField"), "internalField", piece.n_inner_faces, 1), 0,
             piece.n_inner_faces);
        for (const Patch &patch : piece.patches)
          if (patch.size > 0 && !patch.is_flat() && !patch.is_symmetry())
            take(patch_values(in, entry_of(in, file, patch), patch, 1), patch.start, patch.size);
      });
  return flows;
}

void divide_by_density(const Layout &layout, const Time &time, std::vector<double> &flows)
{
  const std::string name = time.name + "/rho";
  if (layout.pairs.size() < std::size_t(layout.n_inner_faces))
    fail(layout.storage.path_of(time.name + "/phi"),
         "phi is a mass flux here, but not at the first time");
  if (!layout.storage.has(name))
    fail(layout.storage.path_of(time.name + "/phi"),
         "phi is a mass flux, and the density rho is not stored beside it. Have the solver write "
         "rho, for instance with the function writeObjects");
  const CellField rho = read_cell_field(layout, name, 1);
  const std::size_t n_inner = layout.n_inner_faces;
  for (std::size_t f = 0; f < flows.size(); ++f)
  {
    const double density = f < n_inner
                               ? (rho.cells[layout.pairs[f][0]] + rho.cells[layout.pairs[f][1]]) / 2
                               : rho.boundary[f - n_inner];
    if (!(density > 0))
      fail(layout.storage.path_of(name),
           fmt::format("the density is {} next to the cell {}", density,
                       f < n_inner ? layout.pairs[f][0] : layout.owners[f - n_inner]));
    flows[f] /= density;
  }
}

std::vector<Point> as_vectors(const std::vector<double> &values, const int dim)
{
  std::vector<Point> vectors(values.size() / 3);
  for (std::size_t i = 0; i < vectors.size(); ++i)
    std::copy_n(&values[3 * i], dim, vectors[i].begin());
  return vectors;
}
} // namespace

int cell_field_components(const std::string_view kind)
{
  return starts_with(kind, "vol") && ends_with(kind, "Field")
             ? components_of(kind.substr(3, kind.size() - 8))
             : 0;
}

CellField read_cell_field(const Layout &layout, const std::string &name, const int n_components)
{
  const std::size_t n = n_components;
  CellField field{n_components, std::vector<double>(layout.n_cells * n),
                  std::vector<double>(layout.normals.size() * n)};
  std::vector<Source> sources(layout.normals.size(), Source::tangent);
  layout.storage.read(
      name,
      [&](const std::size_t rank, Scanner &in)
      {
        if (cell_field_components(in.header.kind) != n_components)
          fail(in.path, fmt::format("it is a {}, and no field on the cells with {} component{}",
                                    in.header.kind, n, n == 1 ? "" : "s"));
        const Piece &piece = layout.pieces[rank];
        in.most_repeats = piece.faces.size();
        const Item file = read_dictionary(in);
        const Values values(in, file.find("internalField"), "internalField", piece.cells.size(), n);
        for (std::size_t c = 0; c < piece.cells.size(); ++c)
          std::copy_n(values[c], n, &field.cells[piece.cells[c] * n]);
        read_patch_fields(in, file, piece, layout.n_inner_faces, field, sources);
      });
  turn_values(layout.axes, n_components, field.cells);
  turn_values(layout.axes, n_components, field.boundary);

  for (std::size_t site = 0; site < sources.size(); ++site)
  {
    double *const value = &field.boundary[site * n];
    if (sources[site] != Source::own)
      std::copy_n(&field.cells[layout.owners[site] * n], n, value);
    if (sources[site] == Source::tangent && n == 3)
    {
      const Point &normal = layout.normals[site];
      const Point vector = {value[0], value[1], value[2]};
      std::copy_n(difference(vector, scaled(normal, dot(vector, normal))).begin(), 3, value);
    }
  }
  return field;
}

bool is_mass_flux(const Storage &storage, const Time &time)
{
  const std::optional<Preview> phi = preview(storage.path_of(time.name + "/phi"));
  return phi && phi->has_mass;
}

FlowRecord read_flow(const Layout &layout, const Time &time, const std::string &velocity)
{
  FlowRecord record;
  record.face_flows = read_face_flows(layout, time.name + "/phi");
  if (is_mass_flux(layout.storage, time))
    divide_by_density(layout, time, record.face_flows);
  if (const std::string name = time.name + '/' + velocity; layout.storage.has(name))
  {
    const CellField field = read_cell_field(layout, name, 3);
    record.velocities = as_vectors(field.cells, layout.dim);
    record.boundary_velocities = as_vectors(field.boundary, layout.dim);
  }
  return record;
}
} // namespace bmz::foam
