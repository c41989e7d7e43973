#pragma once

#include <bmz/mesh/region_map.h>
#include <bmz/reactions/rates.h>
#include <bmz/reactions/small_matrix.h>
#include <bmz/transport/open_system.h>

namespace bmz
{
/// The species and the processes at the points of the cells, or at those of the walls that react.
struct PointState
{
  /// A process, made linear about the state.
  struct Term
  {
    const Process *process = nullptr;
    /// On walls, for each element: whether it acts there.
    std::vector<bool> acts{};
    /// At each point: the value, and for each of its arguments in turn the slopes.
    std::vector<double> values{}, slopes{};
    /// In each element, for each of its arguments: the slope that deficits and the fine scales u −
    /// Πu see.
    std::vector<double> chords{};
    /// The first group that it changes settles all this, and the later ones take it as it is.
    bool has_group = false;

    const std::vector<int> &used() const { return process->rate.used; }
    bool is_storage() const { return process->kind == Process::Kind::storage; }
    bool acts_in(const int element) const { return acts.empty() || acts[element]; }
    /// A storage adds to the fine scales only what the @p capacity lacks.
    double fine_chord(const int cell, const std::size_t k, const double capacity) const
    {
      return chords_in(cell)[k] -
             (is_storage() && used()[k] == process->yields[0].species ? capacity : 0);
    }
    const double *chords_in(const int element) const
    {
      return chords.data() + element * used().size();
    }
    double slope(const std::size_t k, const int point) const
    {
      return slopes[k * values.size() + point];
    }
  };

  PointSet set;
  /// One point in each element, with its measure.
  PointSet centers;
  /// The boundary face of each element. Empty in the cells.
  std::vector<int> faces;
  bool is_wall = false;
  /// Of the elements.
  RegionMap regions;
  /// For each point in turn, the `width` arguments of a Process.
  std::vector<double> arguments;
  int width = 0;
  std::vector<Term> terms;

  double &at(const int point, const int species)
  {
    return arguments[std::size_t(point) * width + species];
  }
  double at(const int point, const int species) const
  {
    return arguments[std::size_t(point) * width + species];
  }
  /// One for each element.
  std::vector<std::uint32_t> origins() const;
  Samples samples(int first, int last, double time) const;
  /// Calls @p visit(first, last) for a few elements at a time.
  void for_batches(const std::function<void(int, int)> &visit) const;

  void respond(const OpenSystem &system, int element, ElementResponse &response) const;
  /// Writes Πu at each point to the first column of the @p values.
  void evaluate(const OpenSystem &system, const Vector &u, RowMajor<double> values) const;
  /// Sets the values of a @p species from its function @p u.
  void take(const OpenSystem &system, const Vector &u, const int species)
  {
    evaluate(system, u, {arguments.data() + species, width});
  }
  /// The integral of a @p term's values over an @p element, as if that were full of water.
  double integral(const Term &term, int element) const;
};

/// The states in the cells and on the walls. There is one of the @p systems for each species.
std::array<PointState, 2> make_point_states(const Kinetics &kinetics,
                                            const std::vector<OpenSystem *> &systems);

/// Copies an element's coefficients out of a function @p u.
void gather(const ElementResponse &element, const Vector &u, std::vector<double> &coefficients);
} // namespace bmz
