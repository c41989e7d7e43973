#pragma once

#include <bmz/outcome/outcome.h>

#include <mpi.h>

#include <filesystem>
#include <string>

namespace bmz
{
/// Writes @p piece as a VTU file with the field `u`.
void write_vtu(const std::filesystem::path &path, const FieldPiece &piece, double time);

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
