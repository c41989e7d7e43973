#pragma once

#include <bmz/output/log.h>

namespace bmz
{
/// Lists what the mesh file at @p path holds, and writes a parameter file for it into the working
/// directory, under a name that is free. Throws InputError.
void inspect(const std::string &path, Log &log);

/// Lists what a MODFLOW model holds, and returns the text of a parameter file for it.
std::string inspect_model(const std::string &path, Log &log);
} // namespace bmz
