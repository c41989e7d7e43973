#include <bmz/base/bytes.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/output/checkpoint.h>
#include <bmz/output/migration.h>
#include <bmz/output/names.h>

#include "joint_file.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <unordered_map>
#include <utility>

namespace bmz
{
namespace
{
namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;
/// The named lists follow each other in the order of their names.
using ListSizes = std::map<std::string, std::size_t>;

/// The cells are written, and passed on by the rank that reads them, in blocks of about this size.
constexpr std::size_t block_bytes = 1 << 22;

/// A cell's entry is its id and then its record, all as doubles.
std::size_t cells_per_block(const std::size_t record_size)
{
  return block_bytes / sizeof(double) / (record_size + 1) + 1;
}

std::string header_of(const RunRecord &record, const State &state, const std::uint64_t n_cells,
                      const std::size_t record_size)
{
  ListSizes list_sizes;
  std::size_t n_shared = 0;
  for (const auto &[name, list] : state.numbers.lists)
    n_shared += list_sizes[name] = list.size();
  const std::string json = Json{{"step", state.step},
                                {"time", state.time},
                                {"shared", n_shared},
                                {"lists", list_sizes},
                                {"first_format", record.first_format},
                                {"cells", n_cells},
                                {"record_size", record_size},
                                {"seconds", record.seconds},
                                {"fingerprint", record.fingerprint},
                                {"finished_levels", format_summary(record.finished_levels)}}
                               .dump(-1, ' ', false, Json::error_handler_t::replace);
  const std::array<std::uint64_t, 2> numbers = {checkpoint_format, json.size()};
  return fmt::format("{}{}{}", files::checkpoint.opening, bytes_of(numbers), json);
}

/// The entries of the cells from @p cell on that fill a block. Moves @p cell past them.
std::string take_block(const State &state, std::size_t &cell)
{
  const std::size_t size = state.record_size;
  const std::size_t end = std::min(cell + cells_per_block(size), state.cell_ids.size());
  std::vector<double> block;
  for (; cell < end; ++cell)
  {
    block.push_back(state.cell_ids[cell]);
    const double *const record = state.records.data() + cell * size;
    block.insert(block.end(), record, record + size);
  }
  return std::string(bytes_of(block));
}

[[noreturn]] void refuse(const fs::path &path, const std::string &fault)
{
  throw InputError(fmt::format("cannot resume: the checkpoint '{}' {}.", path.string(), fault));
}

template <typename Container>
void read_into(Container &values, std::istream &stream, const fs::path &path)
{
  const auto size = static_cast<std::streamsize>(bytes_of(values).size());
  if (!stream.read(reinterpret_cast<char *>(values.data()), size))
    refuse(path, "is damaged: it ends too soon");
}

/// Checks the whole file, and leaves @p stream just after the JSON text. Returns the format and
/// that text.
std::pair<std::uint64_t, std::string> read_header(std::istream &stream, const fs::path &path)
{
  std::string opening(files::checkpoint.opening.size(), '\0');
  std::array<std::uint64_t, 2> numbers{};
  read_into(opening, stream, path);
  if (opening != files::checkpoint.opening)
    refuse(path, "is damaged, or was not written by bmz");
  read_into(numbers, stream, path);
  const auto [version, json_size] = numbers;
  const std::streampos json_offset = stream.tellg();

  std::array<std::uint32_t, 1> stored{};
  const std::uint64_t covered = fs::file_size(path) - sizeof(stored);
  std::uint32_t computed = 0;
  std::string block;
  stream.seekg(0);
  for (std::uint64_t done = 0; done < covered; done += block.size())
  {
    block.resize(std::min<std::uint64_t>(block_bytes, covered - done));
    read_into(block, stream, path);
    computed = crc(block, computed);
  }
  read_into(stored, stream, path);
  if (computed != stored[0] || json_size > covered)
    refuse(path, "is damaged: its checksum does not match");
  if (version < 1 || version > checkpoint_format)
    refuse(path, fmt::format("has format {}, and this release of bmz reads formats 1 to {}",
                             version, checkpoint_format));

  std::string json(json_size, '\0');
  read_into(json, stream.seekg(json_offset), path);
  return {version, json};
}

/// What the JSON text says.
struct Header
{
  RunRecord run;
  State state;
  std::uint64_t n_cells = 0, n_shared = 0;
  ListSizes list_sizes;
};

Header parse_header(const std::string &text, const std::uint64_t format, const fs::path &path)
{
  try
  {
    const Json json = Json::parse(text);
    Header header;
    json.at("step").get_to(header.state.step);
    json.at("time").get_to(header.state.time);
    json.at("shared").get_to(header.n_shared);
    json.at("cells").get_to(header.n_cells);
    json.at("record_size").get_to(header.state.record_size);
    json.at("seconds").get_to(header.run.seconds);
    json.at("fingerprint").get_to(header.run.fingerprint);
    header.run.finished_levels = parse_summary(json.at("finished_levels"));
    header.run.first_format = format;
    if (format > 1)
    {
      json.at("first_format").get_to(header.run.first_format);
      json.at("lists").get_to(header.list_sizes);
    }
    return header;
  }
  catch (const Json::exception &)
  {
    refuse(path, "is damaged: its header makes no sense");
  }
}

std::optional<NamedNumbers> split(const std::vector<double> &values, const ListSizes &sizes)
{
  NamedNumbers numbers;
  std::size_t done = 0;
  for (const auto &[name, size] : sizes)
  {
    if (size > values.size() - done)
      return std::nullopt;
    numbers.set(name, {values.data() + done, values.data() + done + size});
    done += size;
  }
  return numbers;
}
} // namespace

void write_checkpoint(const fs::path &path, const RunRecord &record, const State &state,
                      MPI_Comm comm)
{
  const auto n_cells = static_cast<std::uint64_t>(sum(double(state.cell_ids.size()), comm));
  const auto record_size = static_cast<std::size_t>(maximum(double(state.record_size), comm));

  std::string head;
  on_first_rank(comm,
                [&]
                {
                  head = header_of(record, state, n_cells, record_size);
                  for (const auto &[name, list] : state.numbers.lists)
                    head += bytes_of(list);
                });
  std::size_t cell = 0;
  write_joint_file(
      path, head.size() + state.cell_ids.size() * (record_size + 1) * sizeof(double),
      [&] { return head.empty() ? take_block(state, cell) : std::exchange(head, {}); }, comm);
}

Checkpoint::Checkpoint(fs::path path_, MPI_Comm comm) : path(std::move(path_)), comm(comm)
{
  std::string text;
  std::vector<double> values;
  const auto read_start = [&]
  {
    std::error_code ignored;
    if (!fs::is_regular_file(path, ignored))
      refuse(path, "does not exist. Start the run without --resume");
    std::ifstream stream(path, std::ios::binary);
    if (!stream)
      refuse(path, fmt::format("cannot be read: {}", std::strerror(errno)));
    std::tie(file_format, text) = read_header(stream, path);
    const Header header = parse_header(text, file_format, path);

    // In doubles, which cannot overflow.
    const double n_values =
        double(header.n_shared) + double(header.n_cells) * (double(header.state.record_size) + 1);
    if (double(stream.tellg()) + n_values * sizeof(double) + sizeof(std::uint32_t) !=
        double(fs::file_size(path)))
      refuse(path, "is damaged: its size does not match its header");
    values.resize(header.n_shared);
    read_into(values, stream, path);
    records_offset = stream.tellg();
  };
  on_first_rank(comm, read_start);
  file_format = gather(file_format, comm)[0];
  broadcast(text, comm);
  broadcast(values, comm);

  Header header = parse_header(text, file_format, path);
  run = std::move(header.run);
  common = std::move(header.state);
  n_cells = header.n_cells;
  std::optional<NamedNumbers> numbers = file_format == 1 ? migrate_format_1(values, run.fingerprint)
                                                         : split(values, header.list_sizes);
  if (!numbers)
    refuse(path, "is damaged: its header makes no sense");
  common.numbers = std::move(*numbers);
}

void Checkpoint::check_problem(const Fingerprint &expected) const
{
  on_first_rank(comm,
                [&]
                {
                  if (const auto part = difference(run.fingerprint, expected))
                    refuse(path, "belongs to another problem: it differs in " + *part);
                });
}

State Checkpoint::state(const std::vector<std::uint32_t> &cell_ids) const
{
  const std::size_t size = common.record_size;
  State state = common;
  std::unordered_map<std::uint32_t, std::size_t> missing;
  std::ifstream stream;
  collectively(comm,
               [&]
               {
                 state.cell_ids = cell_ids;
                 state.records.resize(cell_ids.size() * size);
                 for (std::size_t i = 0; i < cell_ids.size(); ++i)
                   missing[cell_ids[i]] = i;
               });
  on_first_rank(comm,
                [&]
                {
                  stream.open(path, std::ios::binary);
                  stream.seekg(static_cast<std::streamoff>(records_offset));
                });

  std::vector<double> block;
  for (std::uint64_t done = 0; done < n_cells; done += cells_per_block(size))
  {
    block.resize(std::min<std::uint64_t>(cells_per_block(size), n_cells - done) * (size + 1));
    on_first_rank(comm, [&] { read_into(block, stream, path); });
    broadcast(block, comm);
    for (std::size_t i = 0; i < block.size(); i += size + 1)
      if (const auto cell = missing.extract(static_cast<std::uint32_t>(block[i])))
        std::copy_n(block.data() + i + 1, size, state.records.data() + cell.mapped() * size);
  }
  if (sum(double(missing.size()), comm) > 0)
    refuse(path, "belongs to another mesh");
  return state;
}
} // namespace bmz
