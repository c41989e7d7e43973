#pragma once

#include <bmz/system/implicit_system.h>

namespace bmz
{
/// A quadrature point at which the data push u out of the bounds. At the low bound that is where
/// f − c·low < 0 in a cell, or g − α·low < 0 on a flux boundary. A source is a sink of high − u.
/// Point sources and wells count as parts of f and c.
struct Sink
{
  static constexpr int inside = -1;

  int cell;
  /// The side on whose rule the point lies, or `inside`.
  int side;
  int point;
  /// 1 for the low bound, and −1 for the high one.
  double sign;
  /// What the data take per volume or area, and the volume or area that the point stands for.
  double strength, weight;
  /// The source that moves u there by 1, roughly, in a steady problem. The mass adds σ times the
  /// capacity.
  double stiffness, capacity;
  /// How far the method's error may take u beyond the bound in a wall layer. Elsewhere it is 0.
  double leeway = 0;
};

/// Those of the own cells at @p time, ordered by cell. Does not communicate.
std::vector<Sink> find_sinks(const DiscreteProblem &discrete, const PointTerms &points,
                             double time);

/// Whether find_sinks() may depend on the time.
bool sinks_vary_in_time(const Problem &problem);

/// Takes the cell's coefficients to sign · Πu at the sink.
CellVector value_at(const Sink &sink, const ImplicitSystem &system);

/// The condensed load of giving back 1 at the sink, and behind it the interior unknowns' part.
CellVector load_at(const Sink &sink, const ImplicitSystem &system);
} // namespace bmz
