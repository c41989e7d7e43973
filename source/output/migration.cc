#include <bmz/base/bytes.h>
#include <bmz/output/migration.h>

#include <array>

namespace bmz
{
std::optional<NamedNumbers> migrate_format_1(const std::vector<double> &values,
                                             const Fingerprint &fingerprint)
{
  // The fluxes follow these, and fill the rest.
  constexpr std::array<std::pair<const char *, int>, 9> layout = {{{"last step length", 1},
                                                                   {"bubble time", 1},
                                                                   {"bounds mass", 2},
                                                                   {"allowed range", 2},
                                                                   {"steps checked", 1},
                                                                   {"integral", 1},
                                                                   {"production", 1},
                                                                   {"bounds source", 1},
                                                                   {"imbalance", 1}}};
  NamedNumbers numbers;
  auto next = values.begin();
  for (const auto &[name, size] : layout)
  {
    if (values.end() - next < size)
      return std::nullopt;
    numbers.set(name, {next, next + size});
    next += size;
  }
  numbers.set("fluxes", {next, values.end()});

  // The fingerprint has the checksum of the scheme's number.
  constexpr int n_schemes = 3;
  const auto entry = fingerprint.find("Time/Scheme");
  for (int scheme = 0; scheme < n_schemes && entry != fingerprint.end(); ++scheme)
    if (entry->second == crc(std::to_string(scheme)))
    {
      numbers.set("scheme", {static_cast<double>(scheme)});
      return numbers;
    }
  return std::nullopt;
}
} // namespace bmz
