#include <bmz/error.h>
#include <bmz/input/expression.h>

#include <cmath>
#include <cstdint>
#include <cstdlib>

/// Any text is compiled or refused, and a point's value is the same alone as among others.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
  static const bmz::Scope scope{3,
                                {{"eps", bmz::constant_field(1e-6, "")},
                                 {"w", bmz::compile_expression({"log(x)", ""}, {3, {}})}}};
  const std::array<bmz::Point, 3> points{{{0.5, 0.25, 1}, {-1, 0, 2}, {3, 1e-9, -4}}};
  std::array<double, 3> values{};
  bmz::Field field;
  try
  {
    field = bmz::compile_expression({std::string(data, data + size), "fuzz"}, scope);
    field.evaluate({points.size(), points.data(), nullptr, 0.5}, values.data());
  }
  catch (const bmz::InputError &)
  {
    return 0;
  }
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    double alone = 0;
    field.evaluate({1, &points[i], nullptr, 0.5}, &alone);
    if (!std::isfinite(alone) || alone != values[i])
      std::abort();
  }
  return 0;
}
