#pragma once

#include "layout.h"

namespace bmz::foam
{
/// A field in the axes of the FaceMesh. A symmetric tensor has VTK's order: xx, yy, zz, xy, yz, xz.
struct CellField
{
  int n_components = 1;
  /// So many for each cell, and for each boundary face.
  std::vector<double> cells, boundary;
};

/// The number of components for a class such as volVectorField, and 0 for any other.
int cell_field_components(std::string_view kind);

/// Reads a file such as "100/U", which must have so many components. A patch without values of its
/// own has those of its cells.
CellField read_cell_field(const Layout &layout, const std::string &name, int n_components);

bool is_mass_flux(const Storage &storage, const Time &time);

/// Reads phi, and U if @p velocity names it, at one of the times.
FlowRecord read_flow(const Layout &layout, const Time &time, const std::string &velocity);
} // namespace bmz::foam
