#include <bmz/app/resume.h>
#include <bmz/base/bytes.h>
#include <bmz/input/text.h>

#include <fmt/format.h>

namespace bmz
{
namespace
{
/// Sets a parameter that the user has left out or set to `auto`.
void decide(Parameters &parameters, const std::string_view key, const std::string_view value)
{
  if (parameters.value(key).order == 0 || lower_case(parameters.text(key)) == "auto")
    parameters.set(key, value);
}

/// An earlier release's checkpoint has only a checksum of its bounds, which tells if it had none.
void decide_bounds(Parameters &parameters, const Checkpoint &checkpoint)
{
  constexpr const char *key = "Method/Bounds";
  const Fingerprint &stored = checkpoint.record().fingerprint;
  if (checkpoint.numbers().has(given_bounds_key))
    decide(parameters, key,
           fmt::format("{}", fmt::join(checkpoint.numbers().list(given_bounds_key, 2), ", ")));
  else if (stored.count(key) > 0 && stored.at(key) == crc("-inf inf"))
    decide(parameters, key, "");
}
} // namespace

void adapt_to_checkpoint(Parameters &parameters, const Checkpoint &checkpoint)
{
  for (std::size_t k = 0; k < scheme_names.size(); ++k)
    if (checkpoint.numbers().number("scheme") == static_cast<double>(k))
      decide(parameters, "Time/Scheme", scheme_names[k]);
  // Only the method dg leaves its mark, and an earlier release had no `auto`.
  decide(parameters, "Method/Name", checkpoint.numbers().has(dg_key) ? "dg" : "bmz");
  decide(parameters, "Mesh/Wall layers", checkpoint.numbers().has(wall_layers_key) ? "on" : "off");
  decide(parameters, "Boundary/Inner surfaces",
         checkpoint.numbers().has(interfaces_key) ? "on" : "off");
  decide_bounds(parameters, checkpoint);
  if (checkpoint.record().first_format == 1)
  {
    decide(parameters, "Method/Zoom depth", "full");
    decide(parameters, "Method/Data", "interpolated");
  }
}
} // namespace bmz
