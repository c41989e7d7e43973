#include <bmz/base/sum_of.h>
#include <bmz/flow/conductance.h>
#include <bmz/flow/head_solver.h>
#include <bmz/linear/symmetric_solver.h>
#include <bmz/space/unknowns.h>

#include <algorithm>
#include <numeric>

// A cell with the head h, whose sides have the heads λ, has the outflows F = W (h − λ). They add up
// to its source r, so with the rows' sums w and their sum σ:
//
//     h = (r + w·λ) / σ,        F = w r / σ − (W − w wᵀ/σ) λ.
//
// On each side the two cells' outflows cancel, or the one is given. That is a system for λ.

namespace bmz
{
namespace
{
class MimeticSolver final : public HeadSolver
{
public:
  MimeticSolver(const FlowMesh &mesh, const Basins &basins,
                const std::function<Tensor(int)> &conductivity)
      : mesh(mesh), basins(basins), matrices(mesh.kinds.size() * mesh.width())
  {
    for (int cell = 0; cell < mesh.cells.n_cells(); ++cell)
    {
      const auto matrix = CellGeometry(mesh.cells.map(cell)).conductances(conductivity(cell));
      for (int side = 0; side < mesh.width(); ++side)
        std::copy_n(matrix[side].begin(), mesh.width(),
                    &matrices[mesh.index(cell, side) * mesh.width()]);
    }
  }

  void start(const Vector &side_heads, Vector &flows) override
  {
    given = outflows = flows;
    // The heads must drive a given flow too, since W couples it to the cell's other sides.
    for (std::size_t i = 0; i < flows.size(); ++i)
      outflows[i] = mesh.kinds[i] == SideKind::fixed ? 0 : flows[i];
    for (int cell = 0; cell < mesh.cells.n_owned && !side_heads.empty(); ++cell)
      for (int side = 0; side < mesh.n_sides(cell); ++side)
        outflows[mesh.index(cell, side)] -= times(cell, side, &side_heads[mesh.index(cell, 0)]);
    merge(flows);
  }

  void improve(const Vector &sources, const double tolerance, Vector &flows, Vector &heads) override
  {
    if (!solver)
      prepare();
    for (const int cell : mesh.active)
      heads[cell] += change_cell(cell, sources[cell], {});
    mesh.exchange.update_ghosts(outflows, mesh.width());
    Vector values(unknowns.n_local(), 0.0);
    for (std::size_t k = 0; k < own_sides.size(); ++k)
    {
      const auto [cell, side] = own_sides[k];
      const std::size_t i = mesh.index(cell, side);
      values[k] =
          outflows[i] +
          (mesh.kinds[i] == SideKind::inner ? outflows[mesh.opposite(cell, side)] : -given[i]);
    }
    solver->solve(values.data(), tolerance);
    unknowns.update_ghosts(values.data());
    for (const int cell : mesh.active)
    {
      AtSides<> side_heads{};
      for (int side = 0; side < mesh.n_sides(cell); ++side)
        if (const int k = unknowns.of(cell)[side]; k >= 0)
          side_heads[side] = values[k];
      heads[cell] += change_cell(cell, sources[cell], side_heads);
    }
    merge(flows);
  }

private:
  const double *row_of(const int cell, const int side) const
  {
    return &matrices[mesh.index(cell, side) * mesh.width()];
  }
  double times(const int cell, const int side, const double *values) const
  {
    return std::inner_product(values, values + mesh.width(), row_of(cell, side), 0.0);
  }
  /// w and σ
  std::pair<AtSides<>, double> row_sums(const int cell) const
  {
    AtSides<> sums{};
    for (int side = 0; side < mesh.width(); ++side)
      sums[side] = std::accumulate(row_of(cell, side), row_of(cell, side) + mesh.width(), 0.0);
    return {sums, std::accumulate(sums.begin(), sums.end(), 0.0)};
  }

  /// Adds the outflows of some @p side_heads, with the head in the cell that makes it balance, and
  /// returns that. It works on differences, which a high conductivity makes tiny.
  double change_cell(const int cell, const double source, AtSides<> side_heads)
  {
    const int n = mesh.n_sides(cell);
    const auto [sums, total] = row_sums(cell);
    const double base = side_heads[std::max_element(&sums[0], &sums[0] + n) - &sums[0]];
    double *own = &outflows[mesh.index(cell, 0)];
    double head = source / total;
    for (int side = 0; side < n; ++side)
    {
      side_heads[side] -= base;
      head += (sums[side] * side_heads[side] - own[side]) / total;
    }
    for (int side = 0; side < n; ++side)
      own[side] += sums[side] * head - times(cell, side, side_heads.data());
    return base + head;
  }

  /// Gives each side one flow. The cell that conducts less knows it better.
  void merge(Vector &flows)
  {
    mesh.exchange.update_ghosts(outflows, mesh.width());
    for (const int cell : mesh.active)
      for (int side = 0; side < mesh.n_sides(cell); ++side)
        if (const std::size_t i = mesh.index(cell, side); mesh.kinds[i] == SideKind::free)
          flows[i] = outflows[i];
        else if (mesh.kinds[i] == SideKind::inner)
        {
          const std::size_t j = mesh.opposite(cell, side);
          const Vector &c = mesh.conductances;
          flows[i] = c[j] / (c[i] + c[j]) * outflows[i] - c[i] / (c[i] + c[j]) * outflows[j];
        }
  }

  /// Of a side's two cells, the one with the lower id numbers it. The axis has no head.
  void number_sides()
  {
    const LocalMesh &cells = mesh.cells;
    const auto follows = [&](const int cell, const int side)
    {
      return mesh.kinds[mesh.index(cell, side)] == SideKind::inner &&
             cells.side_id(mesh.neighbor(cell, side), cells.facing(cell, side).side) <
                 cells.side_id(cell, side);
    };
    for (const int cell : mesh.active)
      for (int side = 0; side < mesh.n_sides(cell); ++side)
        if (const std::size_t i = mesh.index(cell, side);
            mesh.kinds[i] != SideKind::free && mesh.conductances[i] > 0 && !follows(cell, side))
          own_sides.emplace_back(cell, side);
    const auto n_owned = static_cast<int>(own_sides.size());
    int next = Partition::first_index(n_owned, mesh.comm());
    Vector numbers(mesh.kinds.size(), -1.0);
    for (const auto &[cell, side] : own_sides)
      numbers[mesh.index(cell, side)] = next++;
    mesh.exchange.update_ghosts(numbers, mesh.width());
    for (const int cell : mesh.active)
      for (int side = 0; side < mesh.n_sides(cell); ++side)
        if (follows(cell, side))
          numbers[mesh.index(cell, side)] = numbers[mesh.opposite(cell, side)];
    mesh.exchange.update_ghosts(numbers, mesh.width());
    unknowns = make_unknowns({numbers.begin(), numbers.end()}, mesh.width(), n_owned, mesh.comm());
  }

  /// Adds a cell's share to the @p row of one of its sides.
  void add_cell(const int cell, const int side, backend::Rows::Row &row) const
  {
    const auto [sums, total] = row_sums(cell);
    for (int other = 0; other < mesh.n_sides(cell); ++other)
      if (const int k = unknowns.of(cell)[other]; k >= 0)
      {
        const double value = row_of(cell, side)[other] - sums[side] / total * sums[other];
        if (other == side)
          row.values[0] += value;
        else
        {
          row.columns.push_back(unknowns.global(k));
          row.values.push_back(value);
        }
      }
  }

  void fill(const int k, backend::Rows::Row &row) const
  {
    const auto [cell, side] = own_sides[k];
    const std::size_t i = mesh.index(cell, side);
    // A basin balances as a whole, so nothing flows through the leak that fixes its constant.
    const bool leaks =
        basins.is_anchor(mesh.cells, cell) && (k == 0 || own_sides[k - 1].first != cell);
    row.columns.push_back(unknowns.global(k));
    row.values.push_back(leaks ? mesh.conductances[i] : 0);
    add_cell(cell, side, row);
    if (mesh.kinds[i] == SideKind::inner)
      add_cell(mesh.neighbor(cell, side), mesh.cells.facing(cell, side).side, row);
  }

  void prepare()
  {
    number_sides();
    std::vector<int> indices(unknowns.n_owned);
    std::iota(indices.begin(), indices.end(), unknowns.first_owned);
    solver.emplace(backend::Rows{mesh.comm(), std::move(indices),
                                 [this](const int k, backend::Rows::Row &row) { fill(k, row); }},
                   mesh.cells.dim, false);
  }

  const FlowMesh &mesh;
  const Basins &basins;
  /// W, by rows.
  Vector matrices;
  /// The flows at the start, and each cell's own idea of them now.
  Vector given, outflows;
  /// The cell and the side of each own unknown.
  std::vector<std::pair<int, int>> own_sides;
  Unknowns unknowns;
  std::optional<SymmetricSolver> solver;
};
} // namespace

std::unique_ptr<HeadSolver> mimetic_solver(const FlowMesh &mesh, const Basins &basins,
                                           const std::function<Tensor(int)> &conductivity)
{
  return std::make_unique<MimeticSolver>(mesh, basins, conductivity);
}
} // namespace bmz
