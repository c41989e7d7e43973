#include "variables.h"

#include "fields.h"

#include <bmz/base/file.h>
#include <bmz/error.h>
#include <bmz/input/text.h>
#include <bmz/mesh/digest.h>
#include <bmz/mesh/plain_mesh.h>
#include <bmz/mesh/stored_field.h>

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace bmz::foam
{
namespace
{
/// The file of a field that was read last, which has all its components.
class FieldFiles
{
public:
  FieldFiles(std::shared_ptr<const Layout> layout_, std::string name_, const int n_components_)
      : layout(std::move(layout_)), name(std::move(name_)), n_components(n_components_)
  {
  }

  StoredValues read(const std::size_t record, const int component)
  {
    if (record != last_record)
      last =
          read_cell_field(*layout, layout->storage.taken[record].name + '/' + name, n_components);
    last_record = record;
    const auto pick = [&](const std::vector<double> &all)
    {
      NumberedValues picked;
      for (std::size_t i = component; i < all.size(); i += n_components)
        picked.values.push_back(all[i]);
      return picked;
    };
    return {pick(last.cells),
            static_cast<int>(layout->normals.size()),
            pick(last.boundary),
            {},
            {},
            {}};
  }

private:
  std::shared_ptr<const Layout> layout;
  std::string name;
  int n_components;
  std::optional<std::size_t> last_record;
  CellField last;
};

void mix_into(std::uint64_t &checksum, const std::string &name, const std::uint64_t value)
{
  Digest digest;
  digest.add(checksum);
  digest.add_all(name);
  digest.add(value);
  checksum = digest.value();
}

template <typename T>
Field field_by_cell(const std::string &place, std::vector<T> by_cell)
{
  const auto shared = std::make_shared<const std::vector<T>>(std::move(by_cell));
  const auto evaluate = [shared](const Samples &samples, double *const values)
  {
    for (std::size_t i = 0; i < samples.size; ++i)
      values[i] = (*shared)[samples.origins[i]];
  };
  return {evaluate, true, false, std::nullopt, place};
}

void add_viscosity(const Storage &storage, FaceMesh &mesh)
{
  for (const char *const file : {"transportProperties", "physicalProperties"})
  {
    const Item properties = read_properties(storage, file);
    const std::string model = properties.word("transportModel") + properties.word("viscosityModel");
    const Item *const item = properties.find("nu");
    if (item == nullptr || item->numbers.empty() || !item->unknown.empty() ||
        !(model.empty() || model == "Newtonian" || model == "constant"))
      continue;
    const double nu = item->numbers.back();
    const auto evaluate = [nu](const Samples &samples, double *const values)
    { std::fill_n(values, samples.size, nu); };
    mesh.variables.push_back({"cell:nu", {evaluate, false, false, nu, file}});
    return mix_into(mesh.data_checksum, fmt::format("nu = {}", nu), 0);
  }
}
} // namespace

Item read_properties(const Storage &storage, const std::string &name)
{
  Item properties;
  try
  {
    Storage{storage.root, {{storage.root, 0}}, {}, {}}.read(
        "constant/" + name, [&](std::size_t, Scanner &in) { properties = read_dictionary(in); });
    return properties;
  }
  catch (const InputError &)
  {
    return {};
  }
}

std::uint64_t field_checksum(const Storage &storage, const std::string &field)
{
  Digest digest;
  for (const Time &time : storage.taken)
    for (const Storage::Folder &folder : storage.folders)
    {
      const std::filesystem::path path = stored_file(folder.path / time.name / field);
      std::error_code ignored;
      digest.add(time.value);
      digest.add(file_size(path, ignored));
      digest.add_all(first_bytes(path, &time == storage.taken.data() ? 1 << 26 : 1 << 14));
    }
  return digest.value();
}

void add_fields(const std::shared_ptr<const Layout> &layout, FaceMesh &mesh)
{
  const Storage &storage = layout->storage;
  std::set<std::string> seen;
  std::vector<MeshData> fields;
  for (const Time &time : storage.taken)
    for (std::string name : names_in(storage.path_of(time.name)))
    {
      name.resize(name.size() - (ends_with(name, ".gz") ? 3 : 0));
      if (ends_with(name, "~") || ends_with(name, AtomicFile::suffix) || !seen.insert(name).second)
        continue;
      const std::optional<Preview> file = preview(storage.path_of(time.name + '/' + name));
      if (!file || cell_field_components(file->header.kind) == 0)
        continue;
      fields.push_back({name, cell_field_components(file->header.kind), {}, {}});
      // A run that writes into its case must be able to resume.
      if (!file->header.is_by_bmz)
        mix_into(mesh.data_checksum, name, field_checksum(storage, name));
    }

  for (const MeshData &data : fields)
  {
    const auto files = std::make_shared<FieldFiles>(layout, data.name, data.n_components);
    const std::string place = fmt::format("{}: the field '{}'", mesh.name, data.name);
    for (int k = 0; k < data.n_components; ++k)
    {
      const auto stored = std::make_shared<StoredField>(StoredTimes{storage.run_times()},
                                                        [files, k](const std::size_t record)
                                                        { return files->read(record, k); });
      for (const std::string &name : spellings(fields, data, k))
      {
        mesh.variables.push_back({"cell:" + name, field_of(stored, place)});
        mesh.stored_fields["cell:" + name] = stored;
      }
    }
  }
  if (seen.count("nu") == 0)
    add_viscosity(storage, mesh);
}

void add_zones(const std::vector<Zone> &zones, FaceMesh &mesh)
{
  if (zones.empty())
    return;
  std::vector<int> numbers(mesh.n_cells);
  for (std::size_t z = 0; z < zones.size(); ++z)
  {
    std::vector<bool> inside(mesh.n_cells);
    for (const int c : zones[z].cells)
    {
      inside[c] = true;
      if (numbers[c] == 0 || zones[z].cells.size() < zones[numbers[c] - 1].cells.size())
        numbers[c] = static_cast<int>(z) + 1;
    }
    const std::string name = "region:" + zones[z].name;
    mesh.variables.push_back({name, field_by_cell(name, std::move(inside))});
    Digest digest;
    digest.add_all(zones[z].cells);
    mix_into(mesh.data_checksum, name, digest.value());
  }
  mesh.variables.push_back({"region", field_by_cell("region", std::move(numbers))});
}
} // namespace bmz::foam
