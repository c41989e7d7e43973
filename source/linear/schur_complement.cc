#include "block_rows.h"
#include "spread_row.h"

#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/linear/schur_complement.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
using Entry = IncompleteLU::Entry;

/// The elimination gives up once it has added so many blocks for each entry of the matrix. For a
/// flow in circles little else is left but the direct solver.
constexpr double most_work = 20, most_work_in_circles = 200;

/// What the flow carries from Γ is dropped below so many times the factors' tolerance.
constexpr double carried_fraction = 6;
} // namespace

SchurComplement::SchurComplement(const ScaledMatrix &system, const int dim)
    : system(system), partition(system.matrix.partition), dim(dim), interior{system.matrix, {}},
      work(partition.n_local(), 0.0)
{
}

/// Of two coupled unknowns on different ranks, the lower rank's is taken. That rank owns the
/// border.
void SchurComplement::find_separator()
{
  const SparseMatrix &matrix = system.matrix;
  const std::vector<int> &ghosts = partition.ghosts;
  const auto first_of_higher_ranks = static_cast<int>(
      partition.n_owned +
      (std::lower_bound(ghosts.begin(), ghosts.end(), partition.first_owned) - ghosts.begin()));
  std::fill(work.begin(), work.end(), 0.0);
  for (auto ghost = first_of_higher_ranks; ghost < partition.n_local(); ++ghost)
    for (int k = 0; k < matrix.row_length(ghost); ++k)
      work[matrix.column(ghost, k)] = 1;
  for (const int i : matrix.sweep.cuts)
    work[i] = 1;
  partition.update_ghosts(work.data());

  interior.scales = system.scales;
  for (int i = 0; i < partition.n_local(); ++i)
    if (work[i] != 0 || i >= partition.n_owned)
      interior.scales[i] = 0;

  // Each block is filled with neighbours, since the flow carries those along the same way.
  separator.clear();
  places.assign(partition.n_local(), -1);
  const auto take = [&](const int i)
  {
    if (work[i] == 0 || system.scales[i] == 0 || places[i] >= 0)
      return;
    places[i] = static_cast<int>(separator.size());
    separator.push_back(i);
  };
  const auto has_room = [&] { return separator.size() % Block::width != 0; };
  for (int seed = 0; seed < partition.n_local(); ++seed)
  {
    std::size_t next = separator.size();
    for (take(seed); next < separator.size(); ++next)
      for (int k = 0; k < matrix.row_length(separator[next]) && has_room(); ++k)
        take(matrix.column(separator[next], k));
  }
  on_separator.resize(separator.size());
}

void SchurComplement::find_links()
{
  from_separator.clear();
  to_separator.clear();
  std::vector<bool> beside(partition.n_local(), false);
  for (int k = 0; k < static_cast<int>(separator.size()); ++k)
    system.visit_row(separator[k],
                     [&](const int column, const double value)
                     {
                       if (interior.scales[column] == 0)
                         return;
                       to_separator.push_back({k, column, value});
                       beside[column] = true;
                     });
  for (int i = 0; i < partition.n_owned; ++i)
    if (beside[i])
      system.visit_row(i,
                       [&](const int column, const double value)
                       {
                         if (places[column] >= 0)
                           from_separator.push_back({places[column], i, value});
                       });
}

/// The rows of A_ΓI U⁻¹ reach only a little way downstream.
void SchurComplement::divide_by_upper(const double tolerance, double &budget)
{
  const std::vector<int> &order = system.matrix.sweep.order;
  const int n = static_cast<int>(order.size());
  LargeVector<int> positions(n);
  for (int i = 0; i < n; ++i)
    positions[order[i]] = i;

  readings.assign(separator.size(), {});
  SpreadRow row(n);
  for (auto link = to_separator.begin(); link != to_separator.end() && budget >= 0;)
  {
    const int k = link->k;
    int i = n;
    for (; link != to_separator.end() && link->k == k; ++link)
    {
      row.add(positions[link->interior], link->value);
      i = std::min(i, positions[link->interior]);
    }
    for (double value = 0; row.take(i, n - 1, value);)
      if (std::abs(value) > tolerance)
      {
        readings[k].push_back({i, static_cast<float>(value)});
        for (const Entry entry : factors.upper_row(i))
        {
          row.add(entry.column, -value * entry.value);
          --budget;
        }
      }
  }
}

/// The rank's share of −(A_ΓI U⁻¹) (L⁻¹ A_IΓ), unless it takes too long. The second factor carries
/// each unknown of Γ through the interior. Its rows are dropped once the sweep has passed them.
std::optional<std::vector<SchurComplement::SparseRow>>
SchurComplement::eliminate_interior(const double tolerance)
{
  const std::vector<int> &order = system.matrix.sweep.order;
  const int n = static_cast<int>(order.size());
  double budget = (system.matrix.sweep.circular ? most_work_in_circles : most_work) *
                  static_cast<double>(system.matrix.n_entries());
  divide_by_upper(tolerance, budget);

  LargeVector<int> last_use(n, 0);
  for (int i = 0; i < n; ++i)
    for (const Entry entry : factors.lower_row(i))
      last_use[entry.column] = i;
  for (const SparseRow &row : readings)
    for (const Entry entry : row)
      last_use[entry.column] = n;

  BlockSum sum(separator.size());
  Front front(n);
  const auto subtract = [&](const Entry entry)
  {
    sum.add(front[entry.column], -entry.value);
    budget -= static_cast<double>(front[entry.column].size());
  };
  auto link = from_separator.begin();
  const auto least_carried = static_cast<float>(carried_fraction * tolerance);
  for (int i = 0; i < n && budget >= 0; ++i)
  {
    for (; link != from_separator.end() && link->interior == order[i]; ++link)
      sum.add(link->k, static_cast<float>(link->value));
    for (const Entry entry : factors.lower_row(i))
    {
      subtract(entry);
      if (last_use[entry.column] == i)
        front.close(entry.column);
    }
    sum.take(factors.inverse_pivot(i), least_carried, front.open(i));
    if (last_use[i] == 0)
      front.close(i);
  }

  const auto least = static_cast<float>(tolerance);
  std::vector<SparseRow> rows(separator.size());
  BlockRow blocks;
  for (std::size_t i = 0; i < rows.size() && budget >= 0; ++i)
  {
    for (const Entry entry : readings[i])
      subtract(entry);
    sum.take(1, least, blocks);
    for (const Block &block : blocks)
      for (int k = 0; k < Block::width; ++k)
        if (std::abs(block.values[k]) > least)
          rows[i].push_back({Block::width * block.number + k, block.values[k]});
  }
  return budget >= 0 ? std::optional(std::move(rows)) : std::nullopt;
}

/// Adds A_ΓΓ to the @p rows, and numbers Γ over all ranks.
backend::Rows SchurComplement::complete(const std::vector<SparseRow> &rows)
{
  const auto is_own = [n_owned = partition.n_owned](const int i) { return i < n_owned; };
  int next = Partition::first_index(
      static_cast<int>(std::count_if(separator.begin(), separator.end(), is_own)), partition.comm);
  for (const int i : separator)
    work[i] = is_own(i) ? next++ : 0;
  partition.update_ghosts(work.data());
  std::vector<int> indices;
  indices.reserve(separator.size());
  for (const int i : separator)
    indices.push_back(static_cast<int>(work[i]));

  const auto fill = [this, &rows, indices, is_own](const int k, backend::Rows::Row &row)
  {
    const auto append = [&](const int place, const double value)
    {
      row.columns.push_back(indices[place]);
      row.values.push_back(value);
    };
    for (const auto [place, value] : rows[k])
      append(place, value);
    if (is_own(separator[k]))
      system.visit_row(separator[k],
                       [&](const int column, const double value)
                       {
                         if (places[column] >= 0)
                           append(places[column], value);
                       });
  };
  return {partition.comm, indices, fill};
}

bool SchurComplement::factorize(const double tolerance)
{
  find_separator();
  if (!anywhere(!separator.empty(), partition.comm))
    return false;
  std::optional<std::vector<SparseRow>> rows;
  collectively(partition.comm,
               [&]
               {
                 find_links();
                 factors.factorize(interior, tolerance);
                 rows = eliminate_interior(tolerance);
               });
  if (anywhere(!rows, partition.comm))
    return false;
  // The next strategy may do with less memory. The last one reports what it lacks.
  try
  {
    return direct.emplace(dim).factorize(complete(*rows));
  }
  catch (const RunError &)
  {
    return false;
  }
}

void SchurComplement::solve(const double *load, double *solution)
{
  factors.solve_lower(load, work.data());
  for (std::size_t k = 0; k < separator.size(); ++k)
    on_separator[k] = (separator[k] < partition.n_owned ? load[separator[k]] : 0) -
                      sum_of(std::size_t{0}, readings[k].size(),
                             [&, &row = readings[k]](const std::size_t j)
                             { return row[j].value * work[row[j].column]; });
  direct->solve(on_separator.data());

  // The factors leave the unknowns outside the interior as they are.
  std::copy_n(load, partition.n_owned, work.data());
  for (std::size_t k = 0; k < separator.size(); ++k)
    work[separator[k]] = on_separator[k];
  for (const Link &link : from_separator)
    work[link.interior] -= link.value * on_separator[link.k];
  factors.solve(work.data(), solution);
}
} // namespace bmz
