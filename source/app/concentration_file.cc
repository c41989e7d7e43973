#include <bmz/app/concentration_file.h>

#include <fstream>

namespace bmz
{
ConcentrationFile::ConcentrationFile(const std::filesystem::path &path, ModflowLayout model_layout,
                                     const double time)
    : layout(std::move(model_layout)), file(path)
{
  // Each layer's header has the time behind the numbers of the step and of the period.
  constexpr std::uintmax_t header_bytes = 52, time_offset = 8;
  const std::uintmax_t size = std::filesystem::file_size(path),
                       bytes = layout.n_layers * header_bytes + layout.n_nodes() * sizeof(double);
  std::ifstream old(path, std::ios::binary);
  for (double saved = 0; (n_times + 1) * bytes <= size; ++n_times)
  {
    old.seekg(static_cast<std::streamoff>(n_times * bytes + time_offset));
    if (!old.read(reinterpret_cast<char *>(&saved), sizeof saved) || !(saved <= time))
      break;
    last_time = saved;
  }
  std::filesystem::resize_file(path, n_times * bytes);
}

void ConcentrationFile::add(const double time, const std::vector<double> &means)
{
  if (last_time == time)
    return;
  file.append(modflow_concentrations(layout, ++n_times, time, means));
  last_time = time;
}
} // namespace bmz
