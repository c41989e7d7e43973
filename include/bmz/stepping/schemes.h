#pragma once

#include <bmz/stepping/time_step.h>

/// The formulas for one step.
namespace bmz::schemes
{
struct Span
{
  double start = 0, end = 0;
  /// end − start, but for round-off.
  double length = 0;
  /// Where the data of the end are taken: just before it, if they jump there.
  double data_end = 0;
};

using Formula = TimeStep (*)(const Span &);

/// The trapezoidal rule up to (2 − √2) of the step, and then BDF2. It has second order and damps
/// the stiff modes.
TimeStep tr_bdf2(const Span &span);

/// Hairer and Wanner's singly diagonally implicit Runge-Kutta method: five stages with one matrix,
/// the last at the step's end. It has fourth order and damps the stiff modes.
TimeStep sdirk4(const Span &span);

/// A step of second order with TR-BDF2's matrix, for data that have just jumped. It damps like
/// 1/(λ Δt)², and its last stage holds nothing of the jump's impulse.
TimeStep damped_start(const Span &span);

/// For a matrix that changes in time. TR-BDF2 can grow if its stages have different ones, so this
/// takes half the step with M, A and F of the start, and half with those of the end. That has
/// second order, ends in balance with the data of the end, and needs one new matrix in each step.
TimeStep tr_bdf2_in_halves(const Span &span);

/// The same after a jump, where the data of the start cannot serve.
TimeStep damped_start_in_parts(const Span &span);

/// One of the above as a step that can follow another within one TimeStep: its Dirichlet values
/// are those of each stage's own time.
TimeStep as_part(TimeStep step);

/// The @p formula for each half of the span, as_part().
TimeStep halved(const Span &span, Formula formula);

/// How many steps of TR-BDF2 with this @p sigma make up a @p length.
int n_tr_bdf2_steps(double length, double sigma);

/// The midpoint rule. With a @p ratio of this step's length to the last one's that is not 0, it is
/// damped for bubbles that change in time.
TimeStep crank_nicolson(const Span &span, double ratio);

/// The undamped midpoint rule with a TimeStep::rate_stage.
TimeStep crank_nicolson_with_rates(const Span &span);

/// BDF2 for steps in any @p ratio. For 0 it is backward Euler.
TimeStep bdf2(const Span &span, double ratio);
} // namespace bmz::schemes
