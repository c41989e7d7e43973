#include <bmz/base/bytes.h>
#include <bmz/base/file.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/output/checkpoint.h>
#include <bmz/output/names.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <unordered_map>

namespace bmz
{
namespace
{
namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

constexpr std::uint64_t format_version = 1;
/// Rank 0 alone touches the file, and passes the cells on in blocks of about this many bytes.
constexpr std::size_t block_bytes = 1 << 22;

/// A cell's entry is its id and then its record, all as doubles.
std::size_t cells_per_block(const std::size_t record_size)
{
  return block_bytes / sizeof(double) / (record_size + 1) + 1;
}

std::string header_of(const RunRecord &record, const State &state, const std::uint64_t n_cells,
                      const std::size_t record_size)
{
  const std::string json = Json{{"step", state.step},
                                {"time", state.time},
                                {"shared", state.shared.size()},
                                {"cells", n_cells},
                                {"record_size", record_size},
                                {"seconds", record.seconds},
                                {"fingerprint", record.fingerprint},
                                {"finished_levels", format_summary(record.finished_levels)}}
                               .dump(-1, ' ', false, Json::error_handler_t::replace);
  const std::array<std::uint64_t, 2> numbers = {format_version, json.size()};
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

/// Checks the whole file, and leaves @p stream just after the JSON text that it returns.
std::string read_header(std::istream &stream, const fs::path &path)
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
  if (version != format_version)
    refuse(path, fmt::format("has format {}, and this release of bmz reads format {}", version,
                             format_version));

  std::string json(json_size, '\0');
  read_into(json, stream.seekg(json_offset), path);
  return json;
}
} // namespace

void write_checkpoint(const fs::path &path, const RunRecord &record, const State &state,
                      MPI_Comm comm)
{
  const auto n_cells = static_cast<std::uint64_t>(sum(double(state.cell_ids.size()), comm));
  const auto record_size = static_cast<std::size_t>(maximum(double(state.record_size), comm));

  std::optional<AtomicFile> file;
  on_first_rank(comm, [&] { file.emplace(path); });
  // A failure must wait until the other ranks have sent all that they have.
  std::exception_ptr failure;
  std::uint32_t checksum = 0;
  const auto append = [&](const std::string_view bytes)
  {
    checksum = crc(bytes, checksum);
    try
    {
      if (file && !failure)
        file->append(bytes);
    }
    catch (const RunError &)
    {
      failure = std::current_exception();
    }
  };
  append(header_of(record, state, n_cells, record_size));
  append(bytes_of(state.shared));
  std::size_t cell = 0;
  gather_blocks(
      comm, [&] { return take_block(state, cell); }, append);
  append(bytes_of(std::array<std::uint32_t, 1>{checksum}));
  on_first_rank(comm,
                [&]
                {
                  if (failure)
                    std::rethrow_exception(failure);
                  file->sync();
                  file->commit();
                });
}

Checkpoint::Checkpoint(fs::path path_, const Fingerprint &expected, MPI_Comm comm)
    : path(std::move(path_)), comm(comm)
{
  std::string header;
  const auto parse_header = [&]
  {
    try
    {
      const Json json = Json::parse(header);
      json.at("step").get_to(common.step);
      json.at("time").get_to(common.time);
      json.at("cells").get_to(n_cells);
      json.at("record_size").get_to(common.record_size);
      json.at("seconds").get_to(run.seconds);
      json.at("fingerprint").get_to(run.fingerprint);
      run.finished_levels = parse_summary(json.at("finished_levels"));
      return json.at("shared").get<std::uint64_t>();
    }
    catch (const Json::exception &)
    {
      refuse(path, "is damaged: its header makes no sense");
    }
  };

  on_first_rank(comm,
                [&]
                {
                  std::error_code ignored;
                  if (!fs::is_regular_file(path, ignored))
                    refuse(path, "does not exist. Start the run without --resume");
                  std::ifstream stream(path, std::ios::binary);
                  if (!stream)
                    refuse(path, fmt::format("cannot be read: {}", std::strerror(errno)));
                  header = read_header(stream, path);
                  const std::uint64_t n_shared = parse_header();
                  if (const auto part = difference(run.fingerprint, expected))
                    refuse(path, "belongs to another problem: it differs in " + *part);

                  // In doubles, which cannot overflow.
                  const double n_values =
                      double(n_shared) + double(n_cells) * (double(common.record_size) + 1);
                  if (double(stream.tellg()) + n_values * sizeof(double) + sizeof(std::uint32_t) !=
                      double(fs::file_size(path)))
                    refuse(path, "is damaged: its size does not match its header");
                  common.shared.resize(n_shared);
                  read_into(common.shared, stream, path);
                  records_offset = stream.tellg();
                });
  broadcast(header, comm);
  broadcast(common.shared, comm);
  parse_header();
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
