#pragma once

/// Fractions of a quantity's size below which a difference is taken for round-off. The longer the
/// way from the input to the two numbers, the wider the margin.
namespace bmz::round_off
{
/// A few operations, such as a difference of two coordinates.
constexpr double arithmetic = 1e-14;
/// A sum of many terms, or an expression of the user's.
constexpr double sums = 1e-12;
/// A small solve or an iteration, such as the inverse of a cell's map.
constexpr double solves = 1e-9;
} // namespace bmz::round_off
