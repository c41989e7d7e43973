#pragma once

#include <bmz/input/expression.h>
#include <bmz/input/parameters.h>
#include <bmz/input/trace.h>

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace bmz
{
/// One parameter as the user gave it, with what it takes to read it. All of these throw InputError.
struct Input : Parameters::Value
{
  const Parameters &parameters;
  const Scope &constants;
  /// The dimension, once it has been read.
  const int &dim;

  double number() const;
  unsigned whole_number(std::uint64_t least, std::uint64_t most) const;
  bool is_auto() const;
  /// The path to an input file that the parameter names, ready to open.
  Entry input_file(std::string_view name) const;
  void refuse_unless_2d(bool is_used, std::string_view feature) const;
  /// Another parameter, by its "Section/Name".
  Input other(std::string_view key) const;
};

/// All that there is to know about a parameter. Each section's are in source/input/*_parameters.cc.
struct Declaration
{
  /// Checks the text and stores it. The parameters before it in the manual have been read.
  using Read = std::function<void(const Input &, Settings &)>;
  /// Adds what a resumed run must share with its checkpoint.
  using AddTrace = std::function<void(const Settings &, Trace &)>;
  /// The text that repeats the run from anywhere, with `auto` resolved, given the written one.
  using Save = std::function<std::string(const Settings &, const std::string &)>;

  enum class Kind
  {
    plain,
    /// The value names files, and so must be kept letter for letter.
    path,
    /// The value lists parts, so quotes around the whole may be those of its one name.
    parts,
    /// Neighbors of this kind are read and printed in the order in which the user set them.
    ordered
  };

  /// The trace has no default: a parameter that needs none says so, with no_trace.
  Declaration(std::string_view name, std::string_view default_value, std::string_view meaning,
              Read read, AddTrace add_trace, Save save = {}, Kind kind = Kind::plain);

  /// "Section/Name"
  std::string key() const;

  std::string_view section; ///< Empty at the top level.
  std::string_view name;
  std::string_view default_value;
  std::string_view meaning;
  Read read;
  AddTrace add_trace;
  Save save; ///< Empty if the text is saved as it was written.
  Kind kind;
};

/// The trace of a parameter that may change when a run is resumed.
inline void no_trace(const Settings & /*settings*/, Trace & /*trace*/) {}

/// Every parameter, in the order of the manual.
const std::vector<Declaration> &declarations();

/// The same, but those of Kind::ordered stand in the order in which they were set.
std::vector<const Declaration *> in_written_order(const Parameters &parameters);

std::vector<std::string> section_names();

/// The index in declarations() of @p key, in any letter case and spacing. Throws InputError, with
/// the @p location and the nearest valid key, if there is none.
std::size_t find_declaration(std::string_view key, const std::string &location);

/// The traces of all parameters.
Trace trace_parameters(const Settings &settings);
} // namespace bmz
