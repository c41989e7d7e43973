#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/dg/flow_repair.h>
#include <bmz/error.h>
#include <bmz/linear/symmetric_solver.h>

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <optional>

namespace bmz
{
namespace
{
/// What leaves each cell on balance, and half the sum of the sizes of all its flows.
struct CellBudgets
{
  CellBudgets(const FaceMesh &mesh, const FlowRecord &record)
      : surplus(mesh.n_cells, 0.0), through(mesh.n_cells, 0.0)
  {
    const auto add = [this](const int cell, const double outflow, const bool is_outer)
    {
      surplus[cell] += outflow;
      through[cell] += std::abs(outflow) / 2;
      turnover += is_outer ? std::abs(outflow) / 2 : 0;
    };
    for (int face = 0; face < mesh.n_faces(); ++face)
    {
      add(mesh.owners[face], record.face_flows[face], face >= mesh.n_inner_faces());
      if (face < mesh.n_inner_faces())
        add(mesh.neighbors[face], -record.face_flows[face], false);
    }
    for (const Exchange &exchange : record.exchanges)
      add(exchange.cell, -exchange.flow, true);
    for (std::size_t cell = 0; cell < record.storage_flows.size(); ++cell)
      add(static_cast<int>(cell), -record.storage_flows[cell], true);
  }

  std::vector<double> surplus, through;
  /// The flow through the whole model.
  double turnover = 0;
};
} // namespace

void check_balance(const FaceMesh &mesh, const FlowRecord &record, const bool has_packages,
                   const std::string &when)
{
  // Of the flow through the model, of that through one cell, and of that through the busiest.
  constexpr double whole_share = 0.02, own_share = 0.1, least_share = 1e-3;
  const CellBudgets budgets(mesh, record);
  const double busiest = *std::max_element(budgets.through.begin(), budgets.through.end());
  double total = 0, all_through = 0;
  int worst = 0;
  bool is_wrong = false;
  for (int cell = 0; cell < mesh.n_cells; ++cell)
  {
    const double error = std::abs(budgets.surplus[cell]);
    total += budgets.surplus[cell];
    all_through += budgets.through[cell];
    worst = error > std::abs(budgets.surplus[worst]) ? cell : worst;
    is_wrong =
        is_wrong || error > std::max(own_share * budgets.through[cell], least_share * busiest);
  }
  if (!is_wrong &&
      std::abs(total) <= std::max(whole_share * budgets.turnover, round_off::solves * all_through))
    return;
  throw InputError(fmt::format(
      "{}: the flow does not balance {}: {} {} {:.4g} of the {:.4g} that pass through it. {}",
      mesh.name, when, mesh.describe_cell(worst), budgets.surplus[worst] > 0 ? "gains" : "loses",
      std::abs(budgets.surplus[worst]), budgets.through[worst],
      has_packages ? "Most likely a package saved no flows, which SAVE_FLOWS in the model's name "
                     "file mends, or the flow solver has not converged."
                   : "Most likely the flow solver has not converged, or the density varies."));
}

std::vector<double> round_off_weights(const FaceMesh &mesh, FlowRecord &record)
{
  // Text files have six digits.
  constexpr double least_share = 1e-6;
  std::vector<double> &flows = record.face_flows;
  const int n_inner = mesh.n_inner_faces();
  std::vector<double> by_set(mesh.part_sets.size(), 0.0);
  double mean = 0;
  for (int face = 0; face < mesh.n_faces(); ++face)
  {
    mean += std::abs(flows[face]) / mesh.n_faces();
    if (face >= n_inner)
      by_set[mesh.face_sets[face - n_inner]] += std::abs(flows[face]);
  }
  std::vector<double> weights(flows.size(), 0.0);
  for (int face = 0; face < mesh.n_faces(); ++face)
    if (face >= n_inner && by_set[mesh.face_sets[face - n_inner]] < least_share * mean)
      flows[face] = 0;
    else if (flows[face] != 0)
      weights[face] = std::abs(flows[face]) + least_share * mean;
  return weights;
}

void repair_flow(const FaceMesh &mesh, const std::vector<double> &weights, FlowRecord &record,
                 MPI_Comm comm)
{
  const int n = mesh.n_cells;
  std::vector<double> outward(n, 0.0);
  for (const Exchange &exchange : record.exchanges)
    outward[exchange.cell] += std::abs(exchange.flow);
  for (std::size_t cell = 0; cell < record.storage_flows.size(); ++cell)
    outward[cell] += std::abs(record.storage_flows[cell]);

  // A closed region leaves its potential free. The shift pins it, and each pass makes up for that.
  constexpr double shift = 1e-11, tolerance = 1e-8;
  const IndexLists sides = sides_of_cells(mesh, n);
  const auto share_of = [&](const int rank)
  { return static_cast<int>(std::int64_t{n} * rank / n_ranks(comm)); };
  const int first = share_of(this_rank(comm));
  std::vector<int> rows(share_of(this_rank(comm) + 1) - first);
  std::iota(rows.begin(), rows.end(), first);
  const auto fill = [&](const int k, backend::Rows::Row &row)
  {
    const int cell = first + k;
    row.columns.push_back(cell);
    row.values.push_back(outward[cell]);
    for (const int index : sides[cell])
    {
      const FaceSide side = FaceSide::from_index(index);
      row.values[0] += weights[side.face];
      if (side.face >= mesh.n_inner_faces() || weights[side.face] == 0)
        continue;
      const int other = side.opposite().cell(mesh);
      const std::size_t place =
          std::find(row.columns.begin(), row.columns.end(), other) - row.columns.begin();
      row.columns.resize(std::max(row.columns.size(), place + 1), other);
      row.values.resize(row.columns.size(), 0.0);
      row.values[place] -= weights[side.face];
    }
    row.values[0] = row.values[0] > 0 ? (1 + shift) * row.values[0] : 1;
  };

  std::optional<SymmetricSolver> solver;
  std::vector<double> exchange_weights, storage_weights;
  for (const Exchange &exchange : record.exchanges)
    exchange_weights.push_back(std::abs(exchange.flow));
  for (const double flow : record.storage_flows)
    storage_weights.push_back(std::abs(flow));
  constexpr int most_passes = 3;
  for (int pass = 0; pass < most_passes; ++pass)
  {
    const CellBudgets budgets(mesh, record);
    double error = 0;
    for (const double surplus : budgets.surplus)
      error += std::abs(surplus);
    if (error <= round_off::arithmetic *
                     std::accumulate(budgets.through.begin(), budgets.through.end(), 0.0))
      return;
    if (!solver)
      solver.emplace(backend::Rows{comm, rows, fill}, mesh.dim, false);
    std::vector<double> potential(budgets.surplus.begin() + first,
                                  budgets.surplus.begin() + first + std::ptrdiff_t(rows.size()));
    solver->solve(potential.data(), tolerance);
    potential = gather_lists(potential, comm);

    for (int face = 0; face < mesh.n_faces(); ++face)
      record.face_flows[face] -=
          weights[face] * (potential[mesh.owners[face]] -
                           (face < mesh.n_inner_faces() ? potential[mesh.neighbors[face]] : 0));
    for (std::size_t k = 0; k < record.exchanges.size(); ++k)
      record.exchanges[k].flow += exchange_weights[k] * potential[record.exchanges[k].cell];
    for (std::size_t cell = 0; cell < record.storage_flows.size(); ++cell)
      record.storage_flows[cell] += storage_weights[cell] * potential[cell];
  }
}
} // namespace bmz
