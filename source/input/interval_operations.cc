// Boost.Interval has half of these functions, and none of the estimates that go with the bounds.

#include <bmz/base/range.h>
#include <bmz/input/interval_operations.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace bmz
{
namespace
{
/// The error of Gauss's two-point rule in the mean of x⁴ on (−1, 1).
constexpr double quartic_error = 4.0 / 45;
/// A function is gentle if its argument's radius and bend stay below these fractions of its scale.
/// Its mean is then right to 1e-3 of its variation.
constexpr double gentle_radius = 0.5, gentle_bend = 0.06;
/// Beyond this radius a Taylor series says nothing.
constexpr double largest_radius = 2;
/// A function such as exp or tanh counts as constant where it varies by less than this.
constexpr double flat_tail = 1e-7;
constexpr double quarter_turn = M_PI / 2;
/// Round-off keeps the tangent finite at its poles, but above this.
constexpr double near_pole = 1e9;

double least(const Enclosure &a)
{
  return std::max({a.low, -a.high, 0.0});
}
double greatest(const Enclosure &a)
{
  return std::max(-a.low, a.high);
}

/// With 0 · ∞ = 0.
double times(const double a, const double b)
{
  return a == 0 || b == 0 ? 0 : a * b;
}

double value_of(const Operation &operation, const double a, const double b = 0)
{
  double result = 0;
  operation.apply(1, {&a, &b, &b}, &result);
  return result;
}

Enclosure between(const std::initializer_list<double> values)
{
  if (std::any_of(values.begin(), values.end(), [](const double x) { return std::isnan(x); }))
    return unknown_enclosure();
  return {std::min(values), std::max(values)};
}

Enclosure inherit(Enclosure result, const Enclosure &a, const Enclosure &b)
{
  if (result.width() == 0)
    return {result.low, result.high};
  result.bend = std::min(result.bend, result.width());
  result.error = std::min(result.error, result.width());
  result.gentle = result.gentle && a.gentle && b.gentle;
  result.breaks = result.breaks || a.breaks || b.breaks;
  return result;
}

/// A @p result that has a jump or a kink, unless it is constant.
Enclosure broken(Enclosure result, const double error = 0)
{
  if (result.width() == 0)
    return {result.low, result.high};
  return {result.low, result.high, result.width(), error + jump_error * result.width(),
          false,      true};
}

Enclosure add(const Enclosure &a, const Enclosure &b)
{
  Enclosure result = between({a.low + b.low, a.high + b.high});
  result.bend += a.bend + b.bend;
  result.error += a.error + b.error;
  return inherit(result, a, b);
}

Enclosure negate(Enclosure a)
{
  std::swap(a.low, a.high);
  a.low = -a.low;
  a.high = -a.high;
  return a;
}

Enclosure multiply(const Enclosure &a, const Enclosure &b)
{
  Enclosure result = &a == &b ? between({least(a) * least(a), greatest(a) * greatest(a)})
                              : between({times(a.low, b.low), times(a.low, b.high),
                                         times(a.high, b.low), times(a.high, b.high)});
  result.bend =
      times(greatest(a), b.bend) + times(greatest(b), a.bend) + times(a.width(), b.width()) / 4;
  result.error = times(greatest(a), b.error) + times(greatest(b), a.error) +
                 quartic_error * times(a.bend, b.bend);
  return inherit(result, a, b);
}

/// Completes the bounds in @p result of a smooth function of @p a, whose derivatives grow by
/// 1/@p scale from one to the next, with the terms of its Taylor series.
Enclosure compose(Enclosure result, const Enclosure &a, const double scale)
{
  if (a.width() == 0 || result.width() == 0)
    return {result.low, result.high};
  const double radius = a.width() / (2 * scale);
  const double bend = a.bend / scale;
  result.gentle = radius <= gentle_radius && bend <= gentle_bend;
  result.bend = result.error = result.width();
  if (radius <= largest_radius && std::isfinite(result.width()))
  {
    const double slope = result.width() / a.width();
    const double square = radius * radius;
    result.bend = slope * scale * (bend + square / 2);
    result.error = slope * (a.error + scale * quartic_error *
                                          (bend * (bend + square) / 2 + square * square / 24));
  }
  return inherit(result, a, a);
}

/// A function that is monotone on either side of 0, and is singular at the @p singular points.
struct Smooth
{
  std::vector<double> singular;
  /// Where it is defined.
  Range domain{-HUGE_VAL, HUGE_VAL};
  /// Whether it levels off exponentially.
  bool has_tail = false;
};

template <typename Function>
Enclosure apply_smooth(const Smooth &kind, const Function &f, const Enclosure &a)
{
  const double low = std::clamp(a.low, kind.domain.low, kind.domain.high);
  const double high = std::clamp(a.high, kind.domain.low, kind.domain.high);
  const double first = f(low), last = f(high);
  const Enclosure result =
      low < 0 && high > 0 ? between({first, last, f(-0.0), f(0.0)}) : between({first, last});
  if (kind.has_tail && result.width() < flat_tail)
    return {result.low, result.high};
  double scale = kind.singular.empty() ? 1 : HUGE_VAL;
  for (const double point : kind.singular)
    scale = std::min(scale, std::max({a.low - point, point - a.high, 0.0}) / 2);
  return compose(result, a, scale);
}

const Smooth singular_at_zero{{0}};

Enclosure divide(const Enclosure &a, const Enclosure &b)
{
  return multiply(a, apply_smooth(
                         singular_at_zero, [](const double x) { return 1 / x; }, b));
}

Enclosure power(const Enclosure &a, const Enclosure &b)
{
  if (b.width() == 0 && (a.low < 0 ? b.low == std::round(b.low) : std::abs(b.low) <= 2))
    return apply_smooth(
        singular_at_zero, [&b](const double x) { return std::pow(x, b.low); }, a);
  const Enclosure logarithm = apply_smooth(
      {{0}, {0, HUGE_VAL}}, [](const double x) { return std::log(x); }, a);
  return apply_smooth(
      {}, [](const double x) { return std::exp(x); }, multiply(logarithm, b));
}

/// Between two multiples of π/2, every trigonometric function is monotone.
Enclosure periodic(const Operation &f, const Enclosure &a)
{
  const bool has_poles = f.name != "sin" && f.name != "cos";
  if (!(a.width() < 2 * M_PI))
    return has_poles ? unknown_enclosure() : compose({-1, 1}, a, 1);
  Enclosure result = between({value_of(f, a.low), value_of(f, a.high)});
  const double first = std::ceil(a.low / quarter_turn);
  for (int k = 0; k < 4 && (first + k) * quarter_turn < a.high; ++k)
    result = between({result.low, result.high, value_of(f, (first + k) * quarter_turn)});
  if (greatest(result) > near_pole)
    return unknown_enclosure();
  return compose(result, a, has_poles ? 0.5 / std::max(greatest(result), 1.0) : 1);
}

Enclosure compare(const Operation &f, const Enclosure &a, const Enclosure &b)
{
  const bool may_be_equal = a.low <= b.high && b.low <= a.high;
  const double apart = value_of(f, a.low, b.high);
  return broken(
      between({apart, value_of(f, a.high, b.low), may_be_equal ? value_of(f, 0, 0) : apart}));
}

Enclosure select_interval(const Enclosure &condition, const Enclosure &yes, const Enclosure &no)
{
  if (least(condition) > 0)
    return yes;
  if (greatest(condition) == 0)
    return no;
  return broken(between({yes.low, yes.high, no.low, no.high}), std::max(yes.error, no.error));
}

Enclosure maximum(const Enclosure &a, const Enclosure &b)
{
  if (a.low >= b.high || b.low >= a.high)
    return a.low >= b.high ? a : b;
  return broken({std::max(a.low, b.low), std::max(a.high, b.high)}, std::max(a.error, b.error));
}

Enclosure absolute(const Enclosure &a)
{
  return a.low >= 0 ? a : a.high <= 0 ? negate(a) : broken({0, greatest(a)}, a.error);
}

Enclosure hypotenuse(const Enclosure &a, const Enclosure &b)
{
  const Enclosure square = add(multiply(a, a), multiply(b, b));
  return apply_smooth(
      singular_at_zero, [](const double x) { return std::sqrt(x); }, square);
}

/// Away from the cut along the negative x axis, the angle is greatest and least at corners.
Enclosure angle(const Enclosure &y, const Enclosure &x)
{
  if (y.low < 0 && y.high >= 0 && x.low <= 0)
    return broken({-M_PI, M_PI});
  return compose(between({std::atan2(y.low, x.low), std::atan2(y.low, x.high),
                          std::atan2(y.high, x.low), std::atan2(y.high, x.high)}),
                 add(x, y), std::hypot(least(x), least(y)) / 2);
}

/// a − b · (a/b, rounded to a whole number).
Enclosure remainder(const bool toward_zero, const Enclosure &a, const Enclosure &b)
{
  const Enclosure ratio = divide(a, b);
  const auto whole = [toward_zero](const double x)
  { return toward_zero ? std::trunc(x) : std::floor(x); };
  if (whole(ratio.low) == whole(ratio.high))
    return add(a, multiply({-whole(ratio.low), -whole(ratio.low)}, b));
  return broken(toward_zero ? Enclosure{a.low < 0 ? -greatest(b) : 0, greatest(b)}
                            : between({0, b.low, b.high}));
}
} // namespace

IntervalOperation on_intervals(const Operation &f)
{
  const auto is = [&f](const std::initializer_list<std::string_view> names)
  { return std::find(names.begin(), names.end(), f.name) != names.end(); };
  static const std::map<std::string_view, Enclosure (*)(const Enclosure &, const Enclosure &)>
      binary = {{"+", add},       {"sum", add},          {"avg", add},
                {"*", multiply},  {"/", divide},         {"pow", power},
                {"max", maximum}, {"hypot", hypotenuse}, {"atan2", angle}};
  if (const auto entry = binary.find(f.name); entry != binary.end())
    return [rule = entry->second](const Operands &a) { return rule(*a[0], *a[1]); };
  if (is({"-"}))
    return [](const Operands &a) { return add(*a[0], negate(*a[1])); };
  if (is({"negate"}))
    return [](const Operands &a) { return negate(*a[0]); };
  if (is({"min"}))
    return [](const Operands &a) { return negate(maximum(negate(*a[0]), negate(*a[1]))); };
  if (is({"abs"}))
    return [](const Operands &a) { return absolute(*a[0]); };
  if (is({"if"}))
    return [](const Operands &a) { return select_interval(*a[0], *a[1], *a[2]); };
  if (is({"<", "<=", ">", ">=", "==", "!="}))
    return [&f](const Operands &a) { return compare(f, *a[0], *a[1]); };
  if (is({"mod", "fmod"}))
    return [toward_zero = is({"fmod"})](const Operands &a)
    { return remainder(toward_zero, *a[0], *a[1]); };
  if (is({"sign", "floor", "ceil", "round", "int", "rint"}))
    return [&f](const Operands &a) {
      return broken(between({value_of(f, a[0]->low), value_of(f, a[0]->high)}));
    };
  if (is({"sin", "cos", "tan", "cot", "sec", "csc"}))
    return [&f](const Operands &a) { return periodic(f, *a[0]); };

  const Smooth kind =
      is({"sqrt", "log", "ln", "log2", "log10"}) ? Smooth{{0}, {0, HUGE_VAL}}
      : is({"cbrt", "coth"})                     ? singular_at_zero
      : is({"log1p"})                            ? Smooth{{-1}, {-1, HUGE_VAL}}
      : is({"asin", "acos", "atanh"})            ? Smooth{{-1, 1}, {-1, 1}}
      : is({"acosh"})
          ? Smooth{{1}, {1, HUGE_VAL}}
          : Smooth{{}, {-HUGE_VAL, HUGE_VAL}, is({"exp", "expm1", "tanh", "sech", "erf", "erfc"})};
  return [&f, kind](const Operands &a)
  {
    return apply_smooth(
        kind, [&f](const double x) { return value_of(f, x); }, *a[0]);
  };
}

Enclosure unknown_enclosure()
{
  return {-HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL, false, false};
}
} // namespace bmz
