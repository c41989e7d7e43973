#pragma once

#include <bmz/dg/advection.h>
#include <bmz/dg/contacts.h>
#include <bmz/dg/data_range.h>
#include <bmz/dg/diffusion.h>
#include <bmz/dg/locate.h>

namespace bmz
{
/// A way into or out of one cell, other than to a neighbor: a boundary face, an exchange of a
/// stored flow, a well or a point source. It adds `matrix` u − `load` to the cell's equations, the
/// first of which is the flux out.
struct Outlet
{
  int cell = 0;
  Block matrix{};
  Linear load{};
  /// The water that leaves.
  double flow = 0;
  /// What that carries is `carried`·u + `carried_load`. The rest of the flux is diffusive.
  Linear carried{};
  double carried_load = 0;

  double flux(const Linear &u) const { return dot(matrix[0], u) - load[0]; }
};

/// The outlets of the own cells at one time.
struct Outlets
{
  /// For each boundary face, and for each of its points the value that the flow carries in, or NaN
  /// where it carries the cell's own.
  std::vector<Outlet> faces;
  std::vector<double> inflow_values;
  /// For each of the flow's exchanges.
  std::vector<Outlet> exchanges;
  /// For each of the problem's wells and point sources, and each of its cells.
  std::vector<std::vector<Outlet>> points;
  /// The flow that enters through faces with a Neumann condition, where diffusion is too weak to
  /// set its value.
  double unset_inflow = 0;
};

/// Makes the outlets of one species.
class OutletMaker
{
public:
  /// The arguments must outlive the object. Throws InputError for a face without a condition and a
  /// well outside the mesh. Collective.
  OutletMaker(DgDomain &domain, const Problem &problem, const DgContacts &contacts);

  /// Adds their terms to the @p range. Does not communicate. Throws InputError.
  Outlets make(const DgFlow &flow, const std::vector<CellDiffusion> &diffusions, double time,
               DataRange &range) const;

  /// All that the outlets' matrices depend on besides the flow, and that their loads do.
  Phase matrix_phase(double time) const;
  Phase load_phase(double time) const;

  const std::vector<DgLabel> labels;

private:
  void add_faces(const DgFlow &flow, const std::vector<CellDiffusion> &diffusions, double time,
                 DataRange &range, Outlets &outlets) const;
  std::vector<Outlet> make_exchanges(const DgFlow &flow, double time, DataRange &range) const;
  std::vector<Outlet> make_point(std::size_t number, double time, DataRange &range) const;

  const DgSpace &space;
  const Problem &problem;
  const DgContacts &contacts;
  const Case *files;
  /// For each point, its own cells and their shares.
  std::vector<std::vector<std::pair<int, double>>> hosts;
};
} // namespace bmz
