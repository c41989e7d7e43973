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
// On each side the two cells' outflows cancel, or the one is given. That is a system for λ. In a
// Junction each fine side has a head, and the coarse one their mean.

namespace bmz
{
namespace
{
/// Adds a @p resistance to the diagonal of the inverse of W, by Sherman and Morrison's formula.
void add_resistance(const int side, const double resistance, AtSides<AtSides<>> &matrix)
{
  const AtSides<> row = matrix[side];
  const double left = 1 / (1 + resistance * row[side]);
  for (int i = 0; i < most_sides; ++i)
    for (int j = 0; j < most_sides; ++j)
      matrix[i][j] = i == side || j == side ? left * matrix[i][j]
                                            : matrix[i][j] - resistance * left * row[i] * row[j];
}

class MimeticSolver final : public HeadSolver
{
public:
  MimeticSolver(const FlowMesh &mesh, const Basins &basins,
                const std::function<Tensor(int)> &conductivity)
      : mesh(mesh), basins(basins), matrices(mesh.kinds.size() * mesh.width()),
        n_slots(mesh.cells.is_adapted ? side_modes(mesh.cells.dim) : 1)
  {
    for (int cell = 0; cell < mesh.cells.n_cells(); ++cell)
    {
      auto matrix = CellGeometry(mesh.cells.map(cell)).conductances(conductivity(cell));
      for (int side = 0; !mesh.resistances.empty() && side < mesh.width(); ++side)
        add_resistance(side, mesh.resistances[mesh.index(cell, side)], matrix);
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
      const auto [cell, side, slot] = own_sides[k];
      const std::size_t i = mesh.index(cell, side);
      const auto other = behind(own_sides[k]);
      values[k] = weight(i, slot) * outflows[i] +
                  (other ? outflows[mesh.index(other->first, other->second)] : -given[i]);
    }
    solver->solve(values.data(), tolerance);
    unknowns.update_ghosts(values.data());
    for (const int cell : mesh.active)
    {
      AtSides<> side_heads{};
      for (int side = 0; side < mesh.n_sides(cell); ++side)
        for_heads(cell, side,
                  [&](const int k, const double fraction)
                  { side_heads[side] += fraction * values[k]; });
      heads[cell] += change_cell(cell, sources[cell], side_heads);
    }
    merge(flows);
  }

private:
  /// One head on a side. Only the coarse side of a junction has more than one slot.
  struct Slot
  {
    int cell, side, number;
  };

  /// The cell and the side that share a @p slot's head.
  std::optional<std::pair<int, int>> behind(const Slot &slot) const
  {
    const auto [cell, side, number] = slot;
    if (const SideKind kind = mesh.kinds[mesh.index(cell, side)]; kind == SideKind::inner)
      return {{mesh.neighbor(cell, side), mesh.cells.facing(cell, side).side}};
    else if (kind != SideKind::hanging)
      return std::nullopt;
    const Junction::Member &fine = mesh.junction(cell, side).members[1 + number];
    return {{fine.cell, fine.side}};
  }

  double weight(const std::size_t index, const int slot) const
  {
    return weights.empty() ? 1 : weights[index * n_slots + slot];
  }

  /// Calls @p visit(unknown, weight) for the heads whose mean is that of a side.
  template <typename Visit>
  void for_heads(const int cell, const int side, const Visit &visit) const
  {
    for (int slot = 0; slot < n_slots; ++slot)
      if (const int k = unknowns.of(cell)[side * n_slots + slot]; k >= 0)
        visit(k, weight(mesh.index(cell, side), slot));
  }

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
    for (const auto &[members] : mesh.junctions)
    {
      double outflow = 0;
      double conductance = 0;
      for (auto fine = members.begin() + 1; fine != members.end(); ++fine)
      {
        outflow += outflows[mesh.index(*fine)];
        conductance += mesh.conductances[mesh.index(*fine)];
      }
      const std::size_t i = mesh.index(members[0]);
      const double flow = (conductance * outflows[i] - mesh.conductances[i] * outflow) /
                          (conductance + mesh.conductances[i]);
      for (const Junction::Member &member : members)
        flows[mesh.index(member)] = member.fraction * flow;
    }
  }

  /// Of a side's two cells, the one with the lower id numbers it, and in a junction the coarse
  /// one. The axis has no head.
  void number_sides()
  {
    const LocalMesh &cells = mesh.cells;
    const auto follows = [&](const int cell, const int side)
    {
      return mesh.kinds[mesh.index(cell, side)] == SideKind::inner &&
             cells.side_id(mesh.neighbor(cell, side), cells.facing(cell, side).side) <
                 cells.side_id(cell, side);
    };
    const int width = mesh.width() * n_slots;
    weights.assign(cells.is_adapted ? mesh.kinds.size() * n_slots : 0, 1.0);
    for (const int cell : mesh.active)
      for (int side = 0; side < mesh.n_sides(cell); ++side)
        if (const std::size_t i = mesh.index(cell, side); mesh.kinds[i] == SideKind::hanging)
        {
          const std::vector<Junction::Member> &members = mesh.junction(cell, side).members;
          for (int k = 1; mesh.index(members[0]) == i && k < static_cast<int>(members.size()); ++k)
          {
            own_sides.push_back({cell, side, k - 1});
            weights[i * n_slots + k - 1] = -members[k].fraction;
          }
        }
        else if (mesh.kinds[i] != SideKind::free && mesh.conductances[i] > 0 &&
                 !follows(cell, side))
          own_sides.push_back({cell, side, 0});
    const auto n_owned = static_cast<int>(own_sides.size());
    int next = Partition::first_index(n_owned, mesh.comm());
    Vector numbers(mesh.kinds.size() * n_slots, -1.0);
    for (const auto &[cell, side, slot] : own_sides)
      numbers[mesh.index(cell, side) * n_slots + slot] = next++;
    mesh.exchange.update_ghosts(numbers, width);
    for (const int cell : mesh.active)
      for (int side = 0; side < mesh.n_sides(cell); ++side)
        if (follows(cell, side))
          numbers[mesh.index(cell, side) * n_slots] = numbers[mesh.opposite(cell, side) * n_slots];
    for (const auto &[members] : mesh.junctions)
      for (std::size_t k = 1; k < members.size(); ++k)
        numbers[mesh.index(members[k]) * n_slots] =
            numbers[mesh.index(members[0]) * n_slots + k - 1];
    mesh.exchange.update_ghosts(numbers, width);
    if (cells.is_adapted)
      mesh.exchange.update_ghosts(weights, width);
    unknowns = make_unknowns({numbers.begin(), numbers.end()}, width, n_owned, mesh.comm());
  }

  /// Adds a cell's outflow through a side, times a @p factor, to a @p row.
  void add_cell(const int cell, const int side, const double factor, backend::Rows::Row &row) const
  {
    const auto [sums, total] = row_sums(cell);
    for (int other = 0; other < mesh.n_sides(cell); ++other)
    {
      const double value = factor * (row_of(cell, side)[other] - sums[side] / total * sums[other]);
      const auto add = [&](const int k, const double fraction)
      {
        if (unknowns.global(k) == row.columns[0])
          row.values[0] += fraction * value;
        else
        {
          row.columns.push_back(unknowns.global(k));
          row.values.push_back(fraction * value);
        }
      };
      for_heads(cell, other, add);
    }
  }

  void fill(const int k, backend::Rows::Row &row) const
  {
    const auto [cell, side, slot] = own_sides[k];
    const std::size_t i = mesh.index(cell, side);
    // A basin balances as a whole, so nothing flows through the leak that fixes its constant.
    const bool leaks =
        basins.is_anchor(mesh.cells, cell) && (k == 0 || own_sides[k - 1].cell != cell);
    row.columns.push_back(unknowns.global(k));
    row.values.push_back(leaks ? mesh.conductances[i] : 0);
    add_cell(cell, side, weight(i, slot), row);
    if (const auto other = behind(own_sides[k]))
      add_cell(other->first, other->second, 1, row);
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
  /// The most heads on a side, and the weight of each in the side's mean. None if nothing hangs.
  int n_slots;
  Vector weights;
  /// The flows at the start, and each cell's own idea of them now.
  Vector given, outflows;
  /// Those of the own unknowns.
  std::vector<Slot> own_sides;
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
