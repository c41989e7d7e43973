#pragma once

// These files are not written by deal.II's DataOutBase, which cannot keep what they promise:
// - Its VTU files, and the PVTU files that list them, have single precision. That leaves seven
//   digits of u, and flattens any cell that is thinner than 1e-7 of its distance from the origin.
// - Each of its cells has its own copies of the points. `scripts/benchmark components` shows the
// cost.
// - Its PVD files round times to 12 digits, and a resumed run finds its entries by their times.

#include <bmz/outcome/outcome.h>

#include <mpi.h>

#include <filesystem>
#include <functional>
#include <string>

namespace bmz
{
/// Writes @p piece as a VTU file with the field `u`.
void write_vtu(const std::filesystem::path &path, const FieldPiece &piece, double time);
/// Hands the same text to @p append, piece by piece.
using TextSink = std::function<void(std::string_view)>;
void format_vtu(const FieldPiece &piece, double time, const TextSink &append);

/// The field files of a run, and solution.pvd, which lists them. Every function is collective.
class FieldSeries
{
public:
  FieldSeries(std::filesystem::path directory, MPI_Comm comm);

  /// Takes over the entries of an existing solution.pvd up to @p time, and drops the rest.
  void resume(double time);

  /// Whether the last entry is for @p time.
  bool ends_at(double time) const { return last_time == time; }

  /// Writes every rank's piece, and only then lists them.
  void add(const FieldPiece &piece, std::uint64_t step, double time);

private:
  void write_list() const;

  std::filesystem::path directory;
  MPI_Comm comm;
  std::string entries; ///< On the first rank.
  double last_time = -1;
};
} // namespace bmz
