#include "head_file.h"

#include <bmz/base/bytes.h>

#include <fmt/core.h>

namespace bmz::modflow
{
HeadFile::HeadFile(const std::string &path, const ModflowLayout &layout)
    : file(path), layer_size(layout.layer_size())
{
  while (file.remaining() > 0)
  {
    file.now_at(saved.empty() ? "its header" : "what follows " + saved.back().number.describe());
    const auto numbers = file.read<std::array<int, 2>>();
    const StepNumber number{numbers[1], numbers[0]};
    file.read_text(32); // Two times and a title.
    const auto [n_columns, n_rows, layer] = file.read<std::array<int, 3>>();
    // An array of input may hold all layers behind one header.
    const std::int64_t size = std::int64_t{n_columns} * n_rows;
    if (size != layout.layer_size() && size != layout.n_nodes())
      throw file.error(fmt::format("{} has layers of {} × {} cells, but the grid's have {}. The "
                                   "file is of another model, or not in double precision",
                                   number.describe(), n_rows, n_columns, layer_size));
    if (saved.empty() || !(saved.back().number == number))
      saved.push_back({number, {}});
    file.now_at(fmt::format("layer {} of {}", layer, number.describe()));
    file.require(size, sizeof(double));
    for (std::uint64_t k = 0; k < size / layer_size; ++k)
    {
      saved.back().layers.push_back(file.position());
      file.seek(file.position() + layer_size * sizeof(double));
    }
  }
}

std::vector<double> HeadFile::read(const Step &step)
{
  file.now_at(step.number.describe());
  std::vector<double> values;
  for (const std::uint64_t offset : step.layers)
  {
    file.seek(offset);
    const std::vector<double> layer = file.read<double>(layer_size);
    values.insert(values.end(), layer.begin(), layer.end());
  }
  return values;
}
} // namespace bmz::modflow

std::string bmz::modflow_concentrations(const ModflowLayout &layout, const int number,
                                        const double time, const std::vector<double> &values)
{
  std::vector<double> all(layout.n_nodes(), modflow::no_value);
  for (int cell = 0; cell < layout.n_cells(); ++cell)
    all[layout.nodes[cell]] = std::isnan(values[cell]) ? -modflow::no_value : values[cell];
  const std::size_t layer_bytes = layout.layer_size() * sizeof(double);
  std::string bytes;
  for (int layer = 0; layer < layout.n_layers; ++layer)
  {
    bytes += bytes_of(std::array{number, 1});
    bytes += bytes_of(std::array{time, time});
    bytes += "CONCENTRATION   ";
    bytes += bytes_of(std::array{layout.n_columns, layout.n_rows, layer + 1});
    bytes += bytes_of(all).substr(layer * layer_bytes, layer_bytes);
  }
  return bytes;
}
