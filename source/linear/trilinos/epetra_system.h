#pragma once

#include <bmz/linear/backend.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>

#include <algorithm>
#include <utility>

namespace bmz::backend
{
/// Epetra's copy of a matrix, with a right-hand side and a solution.
struct EpetraSystem
{
  explicit EpetraSystem(const Rows &rows)
      : comm(rows.comm),
        map(-1, static_cast<int>(rows.indices.size()), rows.indices.data(), 0, comm),
        matrix(Copy, map, lengths(rows).data(), true), rhs(map), solution(map)
  {
    for_each_row(rows,
                 [&](const int k, const Rows::Row &row)
                 {
                   matrix.InsertGlobalValues(rows.indices[k], static_cast<int>(row.columns.size()),
                                             row.values.data(), row.columns.data());
                 });
    matrix.FillComplete();
  }

  /// Takes the values of a matrix with the same pattern. Epetra would search for each entry.
  void replace_values(const Rows &rows)
  {
    std::vector<double> spread(matrix.NumMyCols(), 0.0);
    for_each_row(rows,
                 [&](const int k, const Rows::Row &row)
                 {
                   for (std::size_t j = 0; j < row.columns.size(); ++j)
                     spread[matrix.LCID(row.columns[j])] = row.values[j];
                   int n = 0;
                   double *values = nullptr;
                   int *columns = nullptr;
                   matrix.ExtractMyRowView(k, n, values, columns);
                   for (int j = 0; j < n; ++j)
                     values[j] = std::exchange(spread[columns[j]], 0.0);
                 });
  }

  /// Replaces @p values by the solution that @p solve finds for them as the right-hand side.
  template <typename Solve>
  void solve_in_place(double *values, const Solve &solve)
  {
    std::copy_n(values, map.NumMyElements(), rhs.Values());
    solve();
    std::copy_n(solution.Values(), map.NumMyElements(), values);
  }

  Epetra_MpiComm comm;
  Epetra_Map map;
  Epetra_CrsMatrix matrix;
  Epetra_Vector rhs, solution;

private:
  template <typename Visitor>
  static void for_each_row(const Rows &rows, const Visitor &visit)
  {
    Rows::Row row;
    for (int k = 0; k < static_cast<int>(rows.indices.size()); ++k)
    {
      row.columns.clear();
      row.values.clear();
      rows.fill(k, row);
      visit(k, row);
    }
  }

  /// With one to spare, since Epetra wants an array on a rank without rows too.
  static std::vector<int> lengths(const Rows &rows)
  {
    std::vector<int> result(rows.indices.size() + 1);
    for_each_row(rows, [&](const int k, const Rows::Row &row)
                 { result[k] = static_cast<int>(row.columns.size()); });
    return result;
  }
};
} // namespace bmz::backend
