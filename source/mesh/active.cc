#include <bmz/error.h>
#include <bmz/mesh/active.h>

#include "plain_variables.h"
#include "whole_cells.h"

#include <fmt/core.h>

#include <numeric>

namespace bmz
{
namespace
{
/// The field with a value for each cell. It marks the cells where one is needed and @p is_missing.
Field watched_field(std::vector<double> values, std::vector<bool> &is_missing)
{
  Field field;
  field.varies_in_space = true;
  field.evaluate = [values = std::move(values), &is_missing](const Samples &samples, double *out)
  {
    for (std::size_t i = 0; i < samples.size; ++i)
      if (out[i] = values[samples.origins[i]]; !std::isfinite(out[i]))
      {
        is_missing[samples.origins[i]] = true;
        out[i] = 1;
      }
  };
  return field;
}

std::vector<double> means_at_corners(const MeshData &data, const int component,
                                     const IndexLists &corners)
{
  std::vector<double> means(corners.size(), 0);
  for (int c = 0; c < corners.size(); ++c)
  {
    for (const std::size_t p : corners[c])
      means[c] += data.values[p * data.n_components + component];
    means[c] /= corners[c].size();
  }
  return means;
}

std::vector<Variable> watched_variables(const PlainMesh &plain, const UsersCells &cells,
                                        std::vector<bool> &is_missing)
{
  std::uint64_t checksum = 0;
  std::vector<Variable> variables =
      region_variables(plain, cells.of_listed, cells.sources, checksum);
  for (const std::vector<MeshData> *all : {&plain.node_data, &plain.cell_data})
    for (const MeshData &data : *all)
      for (int k = 0; k < data.n_components && data.fault.empty(); ++k)
      {
        const bool on_cells = all == &plain.cell_data;
        const Field field =
            watched_field(on_cells ? renumbered(data, k, cells.of_listed, cells.size())
                                   : means_at_corners(data, k, cells.corners),
                          is_missing);
        for (const std::string &name : spellings(*all, data, k))
          variables.push_back({(on_cells ? "cell:" : "") + name, field});
      }
  return variables;
}

std::vector<bool> find_active(const Active &active, const PlainMesh &plain, const UsersCells &cells)
{
  const std::size_t n = cells.size();
  std::vector<bool> is_missing(n, false);
  const Field condition = active(watched_variables(plain, cells, is_missing));
  std::vector<Point> centers(n);
  for (int c = 0; c < cells.size(); ++c)
    centers[c] = mean_corner(plain.vertices, cells.corners[c]);
  std::vector<std::uint32_t> origins(n);
  std::iota(origins.begin(), origins.end(), 0);

  std::vector<bool> keep(n, false);
  for (std::size_t c = 0; c < n; ++c)
    try
    {
      double value = 0;
      condition.evaluate({1, &centers[c], &origins[c]}, &value);
      keep[c] = value != 0 && !is_missing[c];
    }
    catch (const InputError &)
    {
      keep[c] = false; // The value is not finite.
    }
  if (std::count(keep.begin(), keep.end(), true) == 0)
    throw InputError(
        fmt::format("{}: the condition holds in no cell of {}.", condition.place, plain.name));
  return keep;
}

/// Keeps the rows of a table that has one for each flag, or none.
template <typename T>
void keep_rows(const std::vector<bool> &flags, std::vector<T> &table)
{
  std::vector<T> kept;
  for (std::size_t i = 0; i < table.size(); ++i)
    if (flags[i / (table.size() / flags.size())])
      kept.push_back(std::move(table[i]));
  table = std::move(kept);
}
} // namespace

void keep_active_cells(const Active &active, PlainMesh &plain)
{
  const UsersCells cells = users_cells(plain);
  const std::vector<bool> keep = find_active(active, plain, cells);
  const IndexLists around = group_pairs(static_cast<int>(plain.vertices.size()),
                                        [&](const auto &visit)
                                        {
                                          for (int c = 0; c < cells.size(); ++c)
                                            for (const int p : cells.corners[c])
                                              visit(p, c);
                                        });
  // An element of a lower dimension goes with the last of the cells that it lies on.
  const auto stays = [&](const IndexLists::List vertices)
  {
    bool has_lost = false;
    for (const int c : vertices.size() == 0 ? vertices : around[vertices[0]])
      if (std::all_of(vertices.begin(), vertices.end(),
                      [&](const int p)
                      { return around[p].size() == 0 || has_index(cells.corners[c], p); }))
      {
        if (keep[c])
          return true;
        has_lost = true;
      }
    return !has_lost;
  };
  std::vector<bool> listed, sides, spares;
  for (const int c : cells.of_listed)
    listed.push_back(keep[c]);
  for (std::size_t s = 0; s < plain.n_sides(); ++s)
    sides.push_back(stays(side_vertices(plain, s)));
  for (const SpareElement &spare : plain.spares)
    spares.push_back(stays(as_list(spare.vertices)));
  for (int c = 0; c < cells.size(); ++c)
    if (!keep[c])
      plain.uncut.erase(listed_number(plain, cells.sources[c]));

  if (plain.dim() == 2)
  {
    keep_rows(listed, plain.cells);
    keep_rows(listed, plain.middle_nodes);
    keep_rows(sides, plain.edges);
  }
  else
  {
    keep_rows(listed, plain.solids);
    keep_rows(sides, plain.faces);
  }
  keep_rows(spares, plain.spares);
  for (MeshData &data : plain.cell_data)
    keep_rows(listed, data.values);
  for (MeshData &data : plain.side_data)
    keep_rows(sides, data.values);
  keep_rows(sides, plain.side_normals.values);
  plain.notes.push_back(fmt::format("Mesh/Active leaves out {} of the {} cells.",
                                    std::count(keep.begin(), keep.end(), false), keep.size()));
}
} // namespace bmz
