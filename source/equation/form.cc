// The discrete form. This file says which terms there are; its neighbours say how each kind of term
// is integrated: bubble_terms.h, bubble_diffusion.h, vertex_terms.cc and side_integrals.cc.

#include "bubble_terms.h"
#include "vertex_terms.h"

#include <bmz/equation/form.h>

#include <algorithm>

namespace bmz
{
namespace
{
template <typename Value>
AtPoints<Value> at_points(const FormCell &cell, Value Coefficients::*coefficient)
{
  AtPoints<Value> values{};
  for (int q = 0; q < cell.space.element.n_vertices; ++q)
    values[q] = cell.coefficients[q].*coefficient;
  return values;
}

AtPoints<Tensor> diffusion_tensors(const FormCell &cell)
{
  AtPoints<Tensor> tensors{};
  for (int q = 0; q < cell.space.element.n_vertices; ++q)
    tensors[q] = cell.coefficients[q].diffusion_tensor(cell.map.cell.dim);
  return tensors;
}

AtPoints<> weights(const FormCell &cell)
{
  const CellRule &rule = cell_rule(cell.space.element.shape);
  AtPoints<> values{};
  for (int q = 0; q < cell.space.element.n_vertices; ++q)
    values[q] = cell.map.weight(rule.points[q]);
  return values;
}
} // namespace

// A function u = u_L + u_B has a part from the vertex functions and a part from the bubbles. It
// solves the discrete equation if these terms add up to zero for every such v. In each cell:
//
//     (m u_t, v) + (D∇u, ∇v) + (a·∇u, v) − <a·n, u_B v_L + ½ u_B v_B> + (c u, v) − (f, v)
//
// On each side with a condition n·D∇u + α u = g:
//
//     <α u − g, v> + <a·n, u_B v_L + ½ u_B v_B> + <w u_B, v_B>
//
// Here (·,·) integrates over the cell, and <·,·> over its boundary or the side. For continuous
// bubbles the terms with a·n cancel, which leaves the paper's Galerkin form. They keep the energy
// estimate and the mass balance where the two halves of a bubble differ in detail. The weight w is
// zero unless the flow enters through the side; inflow.h explains it. It is small at a closed wall.
// With two bubbles per edge, such a side also damps their slope.
//
// The conservative form has the negative transpose of the advection, in each cell and on each side
// of the boundary:
//
//     −(u, a·∇v) + <a·n, u_L v_B + ½ u_B v_B>       and       <a·n, u_L v_L>
//
// The cell's part vanishes for v = 1, which keeps the mass for any velocity. A side between two
// cells takes away its term with a·n again, for the bubbles' means. That cancels unless a·n jumps.
//
// All integrals have the weight of the Coordinates. The cell's coefficients hold it already.

template <typename Terms>
static void add_cell_terms(const FormCell &cell, const Terms &terms, const CellMatrices &result)
{
  const AtPoints<> capacity = at_points(cell, &Coefficients::capacity);
  const AtPoints<> reaction = at_points(cell, &Coefficients::reaction);

  if (result.mass != nullptr)
    terms.add_product(capacity, result.mass);
  terms.add_diffusion(diffusion_tensors(cell), result.form);
  if (cell.conservative)
    terms.add_conservative_advection(at_points(cell, &Coefficients::velocity), result.form);
  else
    terms.add_advection(at_points(cell, &Coefficients::velocity), result.form);
  terms.add_reaction(reaction, result.form);
  terms.add_source(weights(cell), result.load);

  // The balance measures ∫ m u and ∫ c u as the terms above do.
  terms.add_integral(capacity, result.integrals);
  terms.add_integral(reaction, result.integrals + terms.size());
}

void add_boundary_terms(const SideIntegrals &integrals, const BoundarySide &side, double *form)
{
  integrals.add_product(side.alpha, form);
  integrals.add_bubble_outflow(side.outflow, form);
  integrals.add_bubble_product(side.inflow, form);
  if (side.damps_slopes)
    integrals.add_bubble_slopes(side.outflow, form);
  if (side.conservative)
    integrals.add_vertex_outflow(side.outflow, form);
}

static void add_velocity_jumps(const FormCell &cell, double *form)
{
  for (int side = 0; side < cell.map.cell.n_sides(); ++side)
    if (cell.inner_sides[side])
    {
      const SideIntegrals integrals(cell.space, cell.map, side, cell.bubbles.level.get());
      AtSidePoints<> outflow =
          integrals.normal_components((*cell.coefficients.on_sides)[side].data());
      // The integrals have the weight of the Coordinates too.
      const std::vector<Point> &points = cell_rule(cell.space.element.shape).side_points[side];
      for (std::size_t q = 0; q < points.size(); ++q)
        outflow[q] /= cell.map.weight(points[q]);
      integrals.subtract_mean_outflow(outflow, form);
    }
}

void integrate_form(const FormCell &cell, const CellMatrices &result)
{
  const Element &e = cell.space.element;
  std::fill_n(result.form,
              CellMatrices::size(cell.space.size, e.n_vertices, result.mass != nullptr), 0.0);
  if (!cell.bubbles.level)
    return add_cell_terms(cell, VertexTerms(cell), result);

  const auto with_bubbles = [&](const CellMatrices &matrices)
  {
    dispatch(e,
             [&](auto sizes)
             {
               const BubbleTerms<decltype(sizes)> terms(cell);
               terms.add_zoomed(matrices.form);
               add_cell_terms(cell, terms, matrices);
             });
  };
  if (cell.conservative && cell.coefficients.on_sides != nullptr)
    add_velocity_jumps(cell, result.form);
  if (cell.space.is_whole())
    return with_bubbles(result);

  std::vector<double> storage(CellMatrices::size(e.n_functions, e.n_vertices, true));
  const CellMatrices all(storage.data(), e.n_functions, e.n_vertices, result.mass != nullptr);
  with_bubbles(all);
  cell.space.restrict_to_basis(*cell.bubbles.level, all, result);
}
} // namespace bmz
