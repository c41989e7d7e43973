#include "variables.h"

#include <bmz/input/names.h>

#include <fmt/core.h>

#include <set>

namespace bmz::modflow
{
namespace
{
template <typename Function>
Field field_by_cell(std::string place, Function value)
{
  Field field;
  field.varies_in_space = true;
  field.place = std::move(place);
  field.evaluate = [value = std::move(value)](const Samples &samples, double *const values)
  {
    for (std::size_t i = 0; i < samples.size; ++i)
      values[i] = value(samples.origins[i]);
  };
  return field;
}
} // namespace

Field cell_values(std::string place, std::vector<double> values)
{
  return field_by_cell(std::move(place),
                       [values = std::make_shared<const std::vector<double>>(std::move(values))](
                           const std::uint32_t cell) { return (*values)[cell]; });
}

void add_grid_variables(const Grid &grid, FaceMesh &mesh)
{
  const auto layout = std::make_shared<const ModflowLayout>(grid.layout);
  const auto index = [&](const std::string &name, const int k)
  {
    return field_by_cell(name, [layout, k](const std::uint32_t cell)
                         { return layout->indices(layout->nodes[cell])[k]; });
  };
  mesh.variables.push_back({"cell:layer", index("layer", 0)});
  if (layout->kind == ModflowLayout::Kind::dis)
  {
    mesh.variables.push_back({"cell:row", index("row", 1)});
    mesh.variables.push_back({"cell:column", index("column", 2)});
  }
  else
    mesh.variables.push_back({"cell:cell", index("cell", 2)});
  mesh.variables.push_back({"cell:top", cell_values("top", grid.tops)});
  mesh.variables.push_back({"cell:bottom", cell_values("bottom", grid.bottoms)});

  std::set<int> layers;
  for (int cell = 0; cell < layout->n_cells(); ++cell)
    layers.insert(grid.layer(cell));
  for (const int layer : layers)
  {
    const std::string name = fmt::format("region:layer{}", layer);
    const Field inside =
        field_by_cell(name, [layout, layer](const std::uint32_t cell)
                      { return layout->indices(layout->nodes[cell])[0] == layer; });
    mesh.variables.push_back({fmt::format("region:{}", layer), inside});
    mesh.variables.push_back({name, inside});
  }
  mesh.variables.push_back({"region", index("region", 0)});
}

void add_column_variables(const std::shared_ptr<Flows> &flows, FaceMesh &mesh)
{
  const int n_boundary_faces = mesh.n_faces() - mesh.n_inner_faces();
  for (const std::string &column : flows->columns)
  {
    const std::string place =
        fmt::format("{}: the auxiliary column {}", flows->budget.path(), column);
    const auto read = [flows, column, n_boundary_faces, place](const std::size_t record)
    {
      const NumberedValues none{{0}, {std::nan("")}};
      StoredValues values{none, n_boundary_faces,
                          none, {},
                          {},   {{-1, place + " has values only in the condition of a package."}}};
      flows->add_auxiliary(record, column, values);
      return values;
    };
    const auto stored = std::make_shared<StoredField>(StoredTimes{flows->times, true, true}, read);
    if (const std::string name = to_identifier(column); !name.empty())
    {
      mesh.variables.push_back({name, field_of(stored, place)});
      mesh.stored_fields[name] = stored;
    }
  }
}
} // namespace bmz::modflow
