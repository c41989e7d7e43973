#include <bmz/base/bytes.h>
#include <bmz/output/migration.h>

#include <array>

namespace bmz
{
namespace
{
/// Totals that are zero at present, and have had the @p rates over the last step's @p length.
std::vector<double> totals_from_zero(const std::vector<double> &rates, const double length)
{
  std::vector<double> totals(rates.size(), 0.0);
  for (const double rate : rates)
    totals.push_back(-length * rate);
  return totals;
}

/// Format 1 knows no stops and no totals, and its rates are those of the last stage.
void add_later_numbers(const Scheme scheme, NamedNumbers &numbers)
{
  const double length = numbers.number("last step length");
  const std::vector<double> fluxes = numbers.lists.at("fluxes");
  const double production = numbers.number("production");
  numbers.set("stops", {});
  numbers.set("stage fluxes", fluxes);
  numbers.set("stage production", {production});
  numbers.set("stage age", {scheme == Scheme::crank_nicolson ? length / 2 : 0});
  numbers.set("passed", totals_from_zero(fluxes, length));
  numbers.set("produced", totals_from_zero({production}, length));
}
} // namespace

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
      add_later_numbers(static_cast<Scheme>(scheme), numbers);
      return numbers;
    }
  return std::nullopt;
}
} // namespace bmz
