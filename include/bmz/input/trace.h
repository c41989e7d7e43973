#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <type_traits>
#include <utility>

namespace bmz
{
/// A checksum for each part of a problem that a resumed run must share with its checkpoint.
/// A part that is empty has no entry, so that a release can add one and still resume old runs.
using Fingerprint = std::map<std::string, std::uint32_t>;

/// Collects what the parameters leave in the fingerprint. Stored checkpoints hold the parts' names
/// and the checksums of their values, so neither may change.
class Trace
{
public:
  /// Names the part that add(), add_unless() and add_expression() go to.
  void begin(std::string key) { own_part = std::move(key); }

  /// Appends a number, an enumerator or a text to the parameter's own part.
  template <typename T>
  void add(const T &value)
  {
    add_to(own_part, value);
  }

  /// For a parameter that older checkpoints lack: it leaves no trace at the value that they imply.
  template <typename T>
  void add_unless(const T &value, const T &implied)
  {
    if (!(value == implied))
      add(value);
  }

  template <typename T>
  void add_to(const std::string &part, const T &value)
  {
    if constexpr (std::is_enum_v<T>)
      append(part, fmt::to_string(static_cast<int>(value)));
    else
      append(part, fmt::to_string(value));
  }

  /// An expression counts without its spacing, and with the constants that it names. The text
  /// @p implied leaves no trace, as in add_unless().
  void add_expression(const std::string &text, const std::string &implied = "");
  void add_expression_to(const std::string &part, const std::string &text);

  /// A constant counts only if an expression names it: it may serve just the end time, or a probe.
  void add_constant(const std::string &name, double value) { constants[name] = value; }

  Fingerprint finish() &&;

private:
  void append(const std::string &part, const std::string &text);

  std::string own_part;
  Fingerprint parts;
  std::map<std::string, double> constants;
  std::set<std::string> names_used; ///< In lower case.
};
} // namespace bmz
