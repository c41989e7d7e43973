#include <bmz/base/channel.h>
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

  bool are_closed() const
  {
    double error = 0;
    for (const double one : surplus)
      error += std::abs(one);
    return error <= round_off::arithmetic * std::accumulate(through.begin(), through.end(), 0.0);
  }
};

/// Some rows of a sparse matrix.
struct MatrixRows
{
  IndexLists columns;
  std::vector<double> values;

  void pass_through(Channel &channel) { channel(columns.starts, columns.items, values); }
};

/// The graph Laplacian whose potential corrects a record's flows.
class Correction
{
public:
  Correction(const FaceMesh &mesh, const std::vector<double> &weights, const FlowRecord &record)
      : mesh(mesh), weights(weights), sides(sides_of_cells(mesh, mesh.n_cells)),
        outward(mesh.n_cells, 0.0)
  {
    for (const Exchange &exchange : record.exchanges)
      outward[exchange.cell] += exchange_weights.emplace_back(std::abs(exchange.flow));
    for (std::size_t cell = 0; cell < record.storage_flows.size(); ++cell)
      outward[cell] += storage_weights.emplace_back(std::abs(record.storage_flows[cell]));
  }

  MatrixRows rows(const int first, const int end) const
  {
    // A closed region leaves its potential free. The shift pins it, and each pass makes up for
    // that.
    constexpr double shift = 1e-11;
    MatrixRows rows;
    std::vector<int> &columns = rows.columns.items;
    for (int cell = first; cell < end; ++cell, rows.columns.close())
    {
      const int start = rows.columns.starts.back();
      columns.push_back(cell);
      rows.values.push_back(outward[cell]);
      for (const int index : sides[cell])
      {
        const FaceSide side = FaceSide::from_index(index);
        rows.values[start] += weights[side.face];
        if (side.face >= mesh.n_inner_faces() || weights[side.face] == 0)
          continue;
        const int other = side.opposite().cell(mesh);
        const std::size_t place =
            std::find(columns.begin() + start, columns.end(), other) - columns.begin();
        columns.resize(std::max(columns.size(), place + 1), other);
        rows.values.resize(columns.size(), 0.0);
        rows.values[place] -= weights[side.face];
      }
      rows.values[start] = rows.values[start] > 0 ? (1 + shift) * rows.values[start] : 1;
    }
    return rows;
  }

  void apply(const std::vector<double> &potential, FlowRecord &record) const
  {
    for (int face = 0; face < mesh.n_faces(); ++face)
      record.face_flows[face] -=
          weights[face] * (potential[mesh.owners[face]] -
                           (face < mesh.n_inner_faces() ? potential[mesh.neighbors[face]] : 0));
    for (std::size_t k = 0; k < record.exchanges.size(); ++k)
      record.exchanges[k].flow += exchange_weights[k] * potential[record.exchanges[k].cell];
    for (std::size_t cell = 0; cell < record.storage_flows.size(); ++cell)
      record.storage_flows[cell] += storage_weights[cell] * potential[cell];
  }

private:
  const FaceMesh &mesh;
  const std::vector<double> &weights;
  IndexLists sides;
  std::vector<double> outward, exchange_weights, storage_weights;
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
  constexpr double tolerance = 1e-8;
  constexpr int most_passes = 3;
  const bool is_first = this_rank(comm) == 0;
  const auto first_of = [&](const int rank)
  { return static_cast<int>(std::int64_t{mesh.n_cells} * rank / n_ranks(comm)); };
  std::unique_ptr<Correction> correction;
  MatrixRows own;
  const auto fill = [&own](const int k, backend::Rows::Row &row)
  {
    row.columns.assign(own.columns[k].begin(), own.columns[k].end());
    row.values.assign(own.values.begin() + own.columns.starts[k],
                      own.values.begin() + own.columns.starts[k + 1]);
  };
  std::optional<SymmetricSolver> solver;
  for (int pass = 0; pass < most_passes; ++pass)
  {
    const auto budgets = is_first ? std::make_unique<CellBudgets>(mesh, record) : nullptr;
    if (anywhere(is_first && budgets->are_closed(), comm))
      return;
    if (!solver)
    {
      correction = is_first ? std::make_unique<Correction>(mesh, weights, record) : nullptr;
      own = scatter(comm, [&](const int rank)
                    { return correction->rows(first_of(rank), first_of(rank + 1)); });
      std::vector<int> indices(own.columns.size());
      std::iota(indices.begin(), indices.end(), first_of(this_rank(comm)));
      solver.emplace(backend::Rows{comm, std::move(indices), fill}, mesh.dim, false);
    }
    std::vector<double> values =
        scatter(comm,
                [&](const int rank)
                {
                  return std::vector(budgets->surplus.begin() + first_of(rank),
                                     budgets->surplus.begin() + first_of(rank + 1));
                });
    solver->solve(values.data(), tolerance);
    std::vector<double> potential;
    for (const std::vector<double> &part : gather_on_first(std::move(values), comm))
      potential.insert(potential.end(), part.begin(), part.end());
    if (is_first)
      correction->apply(potential, record);
  }
}
} // namespace bmz
