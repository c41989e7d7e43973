#pragma once

#include <bmz/mesh/stored_field.h>
#include <bmz/mesh/stored_flow.h>

namespace bmz
{
/// Gives all ranks what the first one knows of its @p files by name: the parts, the notes, the
/// number of cells, and the flow's times and wells. Collective.
void share_outline(Case &files, MPI_Comm comm);

/// The first rank's variables of a case, as far as each of the others needs them: those that are
/// used, in its own cells, around the present time. All is collective.
class SharedVariables
{
public:
  /// Gives each rank's @p mesh the variables that it lacks. They have no values before hold().
  SharedVariables(FaceMesh &mesh, MPI_Comm comm);

  /// On the first rank, the cells of each rank. They must not change while this object lives.
  using Shares = std::shared_ptr<const std::vector<CaseShare>>;

  /// Lets the variables be evaluated in the @p shares at this @p time, at 0, and at the times just
  /// before. Call it once all expressions are compiled. Throws InputError.
  void hold(const Shares &shares, double time);

private:
  struct Item
  {
    /// On the first rank: one that is constant in each cell and in time, or else null.
    std::function<StoredValues()> by_cell;
    /// The first rank's has the files behind it.
    std::shared_ptr<StoredField> stored;
    /// The records that the other ranks have, the last needed first.
    std::list<std::size_t> held;
  };
  void hold_record(Item &item, std::size_t record);

  MPI_Comm comm;
  std::vector<Item> items;
  Shares present;
};
} // namespace bmz
