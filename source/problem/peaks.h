#pragma once

#include <functional>
#include <optional>
#include <vector>

namespace bmz
{
/// A function of time, which may be NaN in places.
using Curve = std::function<double(double)>;

/// The maxima and minima of a @p curve that the rising @p samples show.
std::vector<double> find_turns(const Curve &curve, const std::vector<double> &samples);

/// How far from a turn at @p time the curve has gone about half of its way. Nothing if it does not
/// level off within the @p duration, or does so at once, as at a jump.
std::optional<double> peak_width(const Curve &curve, double time, double duration);
} // namespace bmz
