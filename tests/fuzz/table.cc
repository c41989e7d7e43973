#include <bmz/error.h>
#include <bmz/tables/table.h>

#include <cstdint>

/// Any bytes are read and interpolated, or refused.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
  const std::array<bmz::Point, 3> points{{{0, 0, 0}, {0.3, 0.6, 0.5}, {1, 1, 1}}};
  std::array<double, 3> values{};
  try
  {
    const bmz::Sheet sheet = bmz::read_sheet({reinterpret_cast<const char *>(data), size}, "a.csv");
    for (const bmz::Variable &variable : bmz::table_variables(sheet, size % 2 == 0 ? 2 : 3))
      variable.field.evaluate({points.size(), points.data(), nullptr, 0.5}, values.data());
  }
  catch (const bmz::InputError &)
  {
    return 0;
  }
  return 0;
}
