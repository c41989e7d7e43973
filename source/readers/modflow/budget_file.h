#pragma once

#include "binary_file.h"
#include "grid_file.h"

namespace bmz::modflow
{
/// One record of a budget file: an array, or a list of cells.
struct Term
{
  /// Such as "FLOW-JA-FACE", "STO-SY" or "WEL".
  std::string text;
  bool is_list = false;
  /// Of a list: its package, and the names of its auxiliary columns.
  std::string package;
  std::vector<std::string> columns;
  /// The number of its values or rows, and where they begin.
  std::uint64_t size = 0, offset = 0;

  bool is_face_flows() const { return !is_list && text == "FLOW-JA-FACE"; }
};

struct SavedStep
{
  StepNumber number;
  double length = 0, end = 0;
  std::vector<Term> terms;
};

/// The rows of a list that name active cells.
struct CellList
{
  std::vector<int> cells;
  /// For each row: the flow into the cell, followed by the auxiliary columns.
  std::vector<double> values;
};

/// A cell-by-cell budget file, of which only the index is held. All members throw InputError.
class BudgetFile
{
public:
  /// The @p grid must outlive it.
  BudgetFile(const std::string &path, const Grid &grid);

  const std::string &path() const { return file.path(); }
  /// In the order of time. There is at least one, and each has the flows between the cells.
  const std::vector<SavedStep> &steps() const { return saved; }
  /// Of the headers, and of the first values behind each.
  std::uint64_t checksum() const { return digest; }

  std::vector<double> read_array(const SavedStep &step, const Term &term);
  CellList read_list(const SavedStep &step, const Term &term);

private:
  void index_term();
  void check_steps() const;
  void go_to(const SavedStep &step, const Term &term);

  BinaryFile file;
  const Grid &grid;
  std::vector<SavedStep> saved;
  std::uint64_t digest = 0;
};
} // namespace bmz::modflow
