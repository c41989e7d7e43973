#include <bmz/base/environment.h>
#include <bmz/error.h>
#include <bmz/space/hanging.h>
#include <bmz/system/assembly.h>

#include <algorithm>
#include <limits>
#include <numeric>

namespace bmz
{
namespace
{
/// The dense matrices that add up to the global one: the cells', and then the patterns of the far
/// couplings and of the contacts.
class Blocks
{
public:
  struct Block
  {
    const int *indices;
    int size;
    /// By rows. Null for another rank's cell, which gives only its pattern.
    const double *values;
  };

  Blocks(const DiscreteProblem &discrete, const ClassTable &condensed)
      : d(discrete), condensed(condensed)
  {
    if (!d.unknowns.any_hang && !d.contacts.exist())
      return;
    numbers.assign(d.mesh.n_cells(), -1);
    for (int cell = 0; d.unknowns.any_hang && cell < d.mesh.n_cells(); ++cell)
      if (std::optional<std::vector<int>> coupled = coupled_unknowns(d.unknowns, cell))
      {
        std::vector<double> values =
            cell < d.mesh.n_owned ? constrain(cell, *coupled) : std::vector<double>();
        add(cell, std::move(*coupled), std::move(values));
      }
    for (const std::vector<int> &coupled : d.unknowns.far_couplings)
    {
      numbers.push_back(-1);
      add(size() - 1, coupled, {});
    }
    for (const SpaceContact &contact : d.contacts.list)
      if (!contact.is_tied)
      {
        std::vector<int> coupled;
        for (const int bank : {0, 1})
          for (const int f : contact.functions[bank])
            coupled.push_back(d.unknowns.of(contact.banks[bank].cell)[f]);
        numbers.push_back(-1);
        add(size() - 1, std::move(coupled), {});
      }
  }

  int size() const { return numbers.empty() ? d.mesh.n_cells() : static_cast<int>(numbers.size()); }

  Block operator[](const int k) const
  {
    if (numbers.empty() || numbers[k] < 0)
      return of_cell(k);
    const auto &[indices, values] = constrained[numbers[k]];
    return {indices.data(), static_cast<int>(indices.size()),
            values.empty() ? nullptr : values.data()};
  }

private:
  Block of_cell(const int cell) const
  {
    return {d.unknowns.of(cell), d.space(cell).n_skeleton,
            cell < d.mesh.n_owned && !condensed.numbers.empty()
                ? condensed[d.classes.of_cells[cell]]
                : nullptr};
  }

  void add(const int k, std::vector<int> indices, std::vector<double> values)
  {
    numbers[k] = static_cast<int>(constrained.size());
    constrained.emplace_back(std::move(indices), std::move(values));
  }

  /// Tᵀ A T, where T gives the cell's unknowns from the @p coupled ones.
  std::vector<double> constrain(const int cell, const std::vector<int> &coupled) const
  {
    struct Entry
    {
      int row;
      std::ptrdiff_t column;
      double weight;
    };
    const Block block = of_cell(cell);
    std::vector<Entry> entries;
    entries.reserve(std::size_t{2} * block.size);
    for (int i = 0; i < block.size; ++i)
      d.unknowns.for_masters(block.indices[i],
                             [&](const int master, const double weight)
                             {
                               const auto place = std::find(coupled.begin(), coupled.end(), master);
                               entries.push_back({i, place - coupled.begin(), weight});
                             });
    std::vector<double> values(coupled.size() * coupled.size(), 0.0);
    for (const Entry &test : entries)
      for (const Entry &trial : entries)
        values[test.column * coupled.size() + trial.column] +=
            test.weight * trial.weight * block.values[test.row * block.size + trial.row];
    return values;
  }

  const DiscreteProblem &d;
  const ClassTable &condensed;
  /// For each block its place among the constrained ones, or -1. Empty if there are only the
  /// cells'.
  std::vector<int> numbers;
  std::vector<std::pair<std::vector<int>, std::vector<double>>> constrained;
};

/// The blocks around unknown i are those from first[i] up to first[i + 1].
struct Incidence
{
  LargeVector<int> first, blocks;
  /// The entries of all blocks together.
  std::size_t n_entries = 0;
};

Incidence find_incidence(const Blocks &blocks, const int n_unknowns)
{
  Incidence around;
  around.first.assign(n_unknowns + 2, 0);
  for (int k = 0; k < blocks.size(); ++k)
  {
    const Blocks::Block block = blocks[k];
    around.n_entries += std::size_t(block.size) * block.size;
    for (int i = 0; i < block.size; ++i)
      ++around.first[block.indices[i] + 2];
  }
  std::partial_sum(around.first.begin(), around.first.end(), around.first.begin());
  around.blocks.resize(around.first.back());
  for (int k = 0; k < blocks.size(); ++k)
  {
    const Blocks::Block block = blocks[k];
    for (int i = 0; i < block.size; ++i)
      around.blocks[around.first[block.indices[i] + 1]++] = k;
  }
  return around;
}
} // namespace

/// Goes row by row, so that the pattern and the values come from one pass without any search.
void assemble(const DiscreteProblem &discrete, const ClassTable &condensed, SparseMatrix &matrix)
{
  const Unknowns &unknowns = discrete.unknowns;
  const int n = unknowns.n_local();

  const Blocks blocks(discrete, condensed);
  const Incidence around = find_incidence(blocks, n);

  // The room beyond the last entry is never touched, and costs nothing unless it has been in use.
  if (matrix.starts.empty() && !discrete.mesh.is_adapted)
    release_free_memory();
  matrix.starts.resize(n + 1);
  matrix.columns.resize(around.n_entries + unknowns.constraints.size());
  matrix.values.resize(matrix.columns.size());
  LargeVector<int> positions(n, -1);
  const CellVector zeros{};
  int end = 0;
  for (int row = 0; row < n; ++row)
  {
    const int start = matrix.starts[row] = end;
    // The check of the mesh's size knows neither the wall layers nor adaptive refinement.
    if (start > std::numeric_limits<int>::max() - n)
      throw RunError(
          "A rank has more matrix entries than 32-bit indices can count. Take more ranks.");
    if (unknowns.hangs(row))
    {
      matrix.columns[end] = row;
      matrix.values[end++] = 1;
      continue;
    }
    std::ptrdiff_t i = 0;
    for (int k = around.first[row]; k < around.first[row + 1]; ++k)
    {
      const auto [indices, size, values] = blocks[around.blocks[k]];
      // A cell that spans a period holds an unknown more than once.
      const bool again = k > around.first[row] && around.blocks[k - 1] == around.blocks[k];
      i = std::find(indices + (again ? i + 1 : 0), indices + size, row) - indices;
      const double *source = values != nullptr ? values + i * size : zeros.data();
      for (int j = 0; j < size; ++j)
        if (int &position = positions[indices[j]]; position >= start)
          matrix.values[position] += source[j];
        else
        {
          position = end++;
          matrix.columns[position] = indices[j];
          matrix.values[position] = source[j];
        }
    }
  }
  matrix.starts[n] = end;
  matrix.columns.resize(end);
  matrix.values.resize(end);
}

RunningSum::RunningSum(const DiscreteProblem &discrete, SparseMatrix &matrix)
    : discrete(discrete), matrix(matrix), places(discrete.unknowns.n_local(), 0)
{
  if (matrix.starts.empty())
    assemble(discrete, {}, matrix);
  else
    matrix.values.assign(matrix.columns.size(), 0.0);
}

void RunningSum::add(const int cell, const double *const rows, const int stride)
{
  const int *const indices = discrete.unknowns.of(cell);
  const int n = discrete.space(cell).n_skeleton;
  // A cell that spans a period holds an unknown more than once.
  for (int j = 0; j < n; ++j)
    places[indices[j]] = static_cast<std::uint8_t>(1 + j);
  std::array<double, most_functions + 1> row; // NOLINT(*-member-init)
  for (int i = 0; i < n; ++i)
  {
    std::fill_n(row.begin(), n + 1, 0.0);
    for (int j = 0; j < n; ++j)
      row[places[indices[j]]] += rows[i * stride + j];
    const int *const columns = matrix.columns.data();
    const std::uint8_t *const place = places.data();
    double *const values = matrix.values.data();
    for (int k = matrix.starts[indices[i]], end = matrix.starts[indices[i] + 1]; k < end; ++k)
      values[k] += row[place[columns[k]]];
  }
  for (int j = 0; j < n; ++j)
    places[indices[j]] = 0;
}

void add_entry(const Unknowns &unknowns, const int row, const int column, const double value,
               SparseMatrix &matrix)
{
  const auto add_to_row = [&](const int i, const double test_weight)
  {
    const auto first = matrix.columns.begin() + matrix.starts[i];
    const auto last = matrix.columns.begin() + matrix.starts[i + 1];
    unknowns.for_masters(column,
                         [&](const int j, const double weight)
                         {
                           matrix.values[std::find(first, last, j) - matrix.columns.begin()] +=
                               test_weight * weight * value;
                         });
  };
  unknowns.for_masters(row, add_to_row);
}
} // namespace bmz
