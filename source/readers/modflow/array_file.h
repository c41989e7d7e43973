#pragma once

#include <bmz/readers/modflow.h>

namespace bmz::modflow
{
/// The values in a file, but no more than one beyond @p most. It holds a free-format array, binary
/// arrays like those of a head file, of which the last time counts, or a package's input, of which
/// the array @p name in the block GRIDDATA counts. Throws InputError.
std::vector<double> read_array_file(const Entry &file, const std::string &name,
                                    const ModflowLayout &layout, std::size_t most);
} // namespace bmz::modflow
