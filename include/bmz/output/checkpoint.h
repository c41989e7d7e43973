#pragma once

#include <bmz/outcome/state.h>
#include <bmz/output/fingerprint.h>
#include <bmz/output/summary.h>

#include <mpi.h>

#include <filesystem>

namespace bmz
{
/// The format that is written. All earlier ones are read.
constexpr std::uint64_t checkpoint_format = 2;

/// What a checkpoint holds besides the State. doc/running.md describes the file.
struct RunRecord
{
  Fingerprint fingerprint;
  /// The levels of a study that come before the checkpoint's.
  std::vector<LevelSummary> finished_levels;
  /// Spent so far on the solution of the checkpoint's level.
  double seconds = 0;
  /// The format of the checkpoints that the run wrote before it was first resumed.
  std::uint64_t first_format = checkpoint_format;
};

/// Replaces the checkpoint at @p path, so that a kill at any moment leaves the old or the new one.
/// Collective; takes @p record from the first rank.
void write_checkpoint(const std::filesystem::path &path, const RunRecord &record,
                      const State &state, MPI_Comm comm);

/// A checkpoint that has been checked, and is only ever read. Every function is collective, and
/// throws InputError for a file that cannot serve.
class Checkpoint
{
public:
  /// Refuses a file that is missing, damaged or of a later format.
  Checkpoint(std::filesystem::path path, MPI_Comm comm);

  /// Refuses a file of a problem other than @p expected, which is taken from the first rank.
  void check_problem(const Fingerprint &expected) const;

  const RunRecord &record() const { return run; }
  /// The format of this file.
  std::uint64_t format() const { return file_format; }
  double time() const { return common.time; }
  const NamedNumbers &numbers() const { return common.numbers; }

  /// The state with the records of @p cell_ids.
  State state(const std::vector<std::uint32_t> &cell_ids) const;

private:
  std::filesystem::path path;
  MPI_Comm comm;
  std::uint64_t file_format = 0;
  RunRecord run;
  State common; ///< Without cells.
  std::uint64_t n_cells = 0;
  std::uint64_t records_offset = 0; ///< On the first rank.
};
} // namespace bmz
