#pragma once

#include <bmz/input/declarations.h>

/// The parameters of each section, in the order of the manual.
namespace bmz
{
std::vector<Declaration> top_level_parameters();
std::vector<Declaration> mesh_parameters();
std::vector<Declaration> equation_parameters();
std::vector<Declaration> flow_parameters();
std::vector<Declaration> boundary_parameters();
std::vector<Declaration> method_parameters();
std::vector<Declaration> time_parameters();
std::vector<Declaration> adaptivity_parameters();
std::vector<Declaration> output_parameters();
} // namespace bmz
