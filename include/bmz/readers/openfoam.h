#pragma once

#include <bmz/input/entry.h>
#include <bmz/mesh/stored_flow.h>

namespace bmz
{
/// Whether @p path is the folder of an OpenFOAM case, or NAME.foam in it.
bool is_openfoam_case(const std::string &path);

/// 2 for a flat case or a wedge, and else 3. Reads only the list of patches. Throws InputError.
int openfoam_dimension(const std::string &path);

/// Reads the case whose path is the text of @p file, whole or decomposed. If @p dim is 0, the case
/// decides. Throws InputError, but a field's faults count only when it is used.
///
/// The variables are the fields of the @p times, as "cell:NAME", the viscosity "cell:nu" of a
/// Newtonian fluid, and the cell zones, as "region:NAME".
Case read_openfoam(const Entry &file, int dim, const TimeChoice &times);

/// Writes the values on the cells and on the boundary faces of a case's FaceMesh as a field of the
/// case, at a time of the run. Returns the file's path, or the first of a decomposed case's.
using FieldWriter = std::function<std::string(double time, const std::vector<double> &cell_values,
                                              const std::vector<double> &boundary_values)>;

/// The writer of the field @p name into the case that read_openfoam() gives for the same arguments.
/// It marks its files, and replaces no others: both this function and the writer throw InputError
/// if one is in the way.
FieldWriter openfoam_field_writer(const Entry &file, int dim, const TimeChoice &times,
                                  const Entry &name);
} // namespace bmz
