#pragma once

#include <bmz/bubbles/element.h>

#include <array>

namespace bmz
{
/// The constant coefficients of ∫ K∇u·∇v + b·∇u v + c u v on the reference cell.
struct ReferenceCoefficients
{
  std::array<Point, 3> diffusion{};
  Point velocity{};
  double reaction = 0;

  bool operator==(const ReferenceCoefficients &other) const
  {
    return velocity == other.velocity && diffusion == other.diffusion && reaction == other.reaction;
  }
};

/// The cell Péclet number |a| h / ε and the number c h² / ε, along an edge.
struct EdgeNumbers
{
  double peclet;
  double damkoehler;
};

/// The numbers with the velocity's component along the edge from vertex @p from to @p to.
EdgeNumbers edge_numbers(const Element &element, const ReferenceCoefficients &k, int from, int to);

/// The greater of |a| h / ε and c h² / ε, where h is the longest edge.
double peclet_or_damkohler(const Element &element, const ReferenceCoefficients &k);

/// The size of the diffusion, by a measure that no renumbering of the vertices changes.
double diffusion_scale(const Element &element, const ReferenceCoefficients &k);

/// The flux that enters the reference cell.
double throughput(const ReferenceCell &cell, const Point &velocity);

ReferenceCoefficients scaled(ReferenceCoefficients k, double factor);

/// The coefficients of a cell that is @p factor times smaller, up to a common factor.
ReferenceCoefficients zoomed(ReferenceCoefficients k, int factor);
} // namespace bmz
