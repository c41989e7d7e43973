#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

/// The files of an output directory.
namespace bmz
{
/// A species' column in the table of a line or a wall has its name, unless that is another
/// column's.
inline std::string species_column(const std::string &name)
{
  const bool is_taken = name == "u" || name == "distance" || name == "size" || name == "flux";
  return is_taken ? name + ": value" : name;
}
} // namespace bmz

namespace bmz::files
{
/// A file's name, and the text that it begins with if bmz wrote it.
struct Kind
{
  std::string_view name, opening;
};

constexpr Kind summary = {"summary.json", "{\n  \"format\": "};
constexpr Kind history = {"history.csv", "time,min,max,integral"};
constexpr Kind convergence = {"convergence.csv", "level,cells,unknowns,h"};
constexpr Kind parameters = {"parameters.prm", "# Written by bmz "};
constexpr Kind log = {"log.txt", "bmz "};
constexpr Kind checkpoint = {"checkpoint.bmz", "bmz checkpoint\r\n"};
constexpr Kind series = {"solution.pvd", "<?xml version=\"1.0\"?>\n<!-- Written by bmz -->\n"};
constexpr std::string_view line_opening = "distance,x,", wall_opening = "x,",
                           outline_opening = "face,x,";

/// The field at a time step, as the one file of one rank or as the list of many ranks' pieces.
std::string field(std::uint64_t step, bool in_pieces);
std::string field_piece(std::uint64_t step, int rank);
/// The step of a field file, and nothing for any other name.
std::optional<std::uint64_t> step_of(std::string_view name);

/// The tables that the user names: of a line and of a wall. Distinct names give distinct files, all
/// inside the directory.
std::string line(std::string_view line_name);
std::string wall(std::string_view part_name);
std::string outline(std::string_view part_name);
bool is_named_table(std::string_view name);

/// The concentration file of a MODFLOW model, for a @p species or else for the single field.
std::string concentrations(std::string_view species);
bool is_concentrations(std::string_view name);

/// What the file @p name begins with if bmz wrote it, and nothing if bmz writes no such file.
std::optional<std::string_view> opening_of(std::string_view name);

/// A tag for an AtomicFile that no earlier one has had.
std::string new_tag();
/// Whether a file is one of the results that was never committed, with such a tag or none.
bool is_partial(std::string_view name);
} // namespace bmz::files
