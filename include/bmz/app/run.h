#pragma once

#include <bmz/app/options.h>
#include <bmz/output/log.h>
#include <bmz/output/summary.h>
#include <bmz/simulation/simulation.h>

namespace bmz
{
/// Reads the problem, solves it on each level and writes the results.
/// Collective; throws the same InputError or RunError on all ranks.
void run(const Options &options, MPI_Comm comm, Log &log);

/// Another program that has the problem, and keeps the solution.
struct Host
{
  /// With their mesh facts.
  Parameters &parameters;
  std::function<const Model &()> model{};
  /// Takes the arguments of a Simulation. The host says the notes of the model too.
  std::function<Simulation &(unsigned level, const NamedNumbers *stored, const Notify &)> start{};
  /// Is shown each step's measures.
  std::function<void(const Simulation &, const Measures &)> watch{};
  /// In place of the signals that end a run with a checkpoint.
  std::function<bool()> should_stop{};
};

/// The same run for a @p host, with nothing on the screen.
std::vector<LevelSummary> run(const Host &host, bool resume, MPI_Comm comm);

/// A level as far as the @p simulation has come, in so many @p seconds on this rank. Collective.
LevelSummary summarize(const Simulation &simulation, const Settings &settings, Measures measures,
                       double seconds, MPI_Comm comm);
} // namespace bmz
