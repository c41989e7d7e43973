#include "losses.h"

#include <bmz/input/text.h>

#include "cell_types.h"
#include <bmz/mesh/omissions.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz::vtk
{
namespace
{
using Notes = std::vector<Notice>;

/// Two values differ from this share of their greatest component on, unless they differ by less
/// than the second share of their array's greatest, which is a solver's noise.
constexpr double least_difference = 1e-3, noise = 1e-10;

void note_ghosts(const std::vector<Ghost> &ghosts, Notes &notes)
{
  for (const auto &[kind, reason] :
       {std::pair(Ghost::duplicate, "as ghosts of other pieces"),
        {Ghost::hidden, "as they are blanked, or have a blanked point"}})
    if (const auto n = std::count(ghosts.begin(), ghosts.end(), kind); n > 0)
      notes.push_back(fmt::format("{} of the file's cells are left out, {}.", n, reason));
}

void note_inner_nodes(const Dataset &data, const Footprint &footprint, Notes &notes)
{
  const auto loses_nodes = [&](const int cell)
  {
    const CellType &kind = cell_type(data.types[cell]);
    const auto n_corners = static_cast<std::size_t>(kind.n_corners);
    return n_corners > 0 &&
           data.cells[cell].size() > (kind.dim == 2 ? 2 * n_corners + 1 : n_corners);
  };
  if (const auto n = std::count_if(footprint.cells.begin(), footprint.cells.end(), loses_nodes);
      n > 0)
    notes.push_back(fmt::format(
        "{} of the file's cells are of a higher order. Only their corners are used.", n));
}

void note_copies(const Dataset &data, const Footprint &footprint, Notes &notes)
{
  if (!footprint.copies.empty())
    notes.push_back(fmt::format(
        "{} of the file's points coincide with others, as at {}, and are merged with them.",
        footprint.copies.size(), describe(data.points[footprint.copies[0]], 3)));
  if (footprint.slits.empty())
    return;
  const Point &place = data.points[footprint.slits[0][0]];
  notes.push_back(warning("slit", {"slit", place},
                          "{} pairs of sides lie on doubled points, as at {}. They stay open, and "
                          "make the part 'slit'. If they are no slit, merge the file's points.",
                          footprint.slits.size() / 2, describe(place, 3)));
}

void note_means(const Dataset &data, const Footprint &footprint, const MeshData &array,
                Notes &notes)
{
  double largest = 0;
  for (const double value : array.values)
    largest = std::max(largest, std::abs(value));
  const std::size_t n = array.n_components;
  double widest = noise * largest;
  std::string example;
  for (std::size_t p = 0; p < footprint.merged.size(); ++p)
  {
    const double *const own = &array.values[p * n];
    const double *const other = &array.values[footprint.merged[p] * n];
    double size = 0;
    for (std::size_t k = 0; k < n; ++k)
      size = std::max({size, std::abs(own[k]), std::abs(other[k])});
    for (std::size_t k = 0; k < n; ++k)
      if (const double gap = std::abs(own[k] - other[k]);
          gap > widest && gap > least_difference * size)
      {
        widest = gap;
        example = fmt::format("{:.4g} and {:.4g} at {}", std::min(own[k], other[k]),
                              std::max(own[k], other[k]), describe(data.points[p], 3));
      }
  }
  if (!example.empty())
    notes.push_back(warning("merged-values", {array.name},
                            "the array {} differs between points that are merged, as "
                            "with {}. Each vertex takes their mean. To keep a jump, save the "
                            "array on the cells.",
                            in_quotes(array.name), example));
}
} // namespace

Notes describe_losses(const Dataset &data, const std::vector<Ghost> &ghosts,
                      const Footprint &footprint)
{
  Notes notes;
  note_ghosts(ghosts, notes);
  note_inner_nodes(data, footprint, notes);
  note_names("These arrays are left out, as they hold no numbers on points or cells",
             data.skipped_arrays, notes);
  note_copies(data, footprint, notes);
  for (const MeshData &array : data.point_data)
    if (!starts_with(array.name, "vtk")) // Those are VTK's own flags and numbers of the points.
      note_means(data, footprint, array, notes);
  return notes;
}
} // namespace bmz::vtk
