#pragma once

#include <bmz/session/session.h>

namespace bmz
{
/// Throws InputError unless the @p flow fits the @p mesh.
void check_flow(const GivenFlow &flow, const FaceMesh &mesh);

/// The @p mesh with that flow, and with a part for each of its exchanges.
Case make_case(FaceMesh mesh, std::shared_ptr<const GivenFlow> flow);
} // namespace bmz
