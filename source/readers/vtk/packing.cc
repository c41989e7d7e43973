// An array is a count of bytes followed by them. A compressed one has the number of blocks, their
// size, the size of the last, and the compressed size of each, followed by the blocks.

#include "packing.h"

#include "dataset.h"
#include "numbers.h"

#include <boost/archive/iterators/binary_from_base64.hpp>
#include <fmt/core.h>
#include <lz4.h>
#include <lzma.h>
#include <zlib.h>

#include <algorithm>
#include <climits>

namespace bmz::vtk
{
namespace
{
/// Hands out stored bytes in turn.
class Source
{
public:
  Source(const std::string_view stored, const bool base64, const std::string &place)
      : rest(stored), base64(base64), place(place)
  {
  }

  std::string take(const double count)
  {
    if (count > double(rest.size() + spare.size()))
      fail_cut_off();
    const auto n = static_cast<std::size_t>(count);
    if (base64)
      return decode(n);
    std::string bytes(rest.substr(0, n));
    rest.remove_prefix(n);
    return bytes;
  }

private:
  [[noreturn]] void fail_cut_off() const
  {
    fail(place, "the data end too soon, so the file is cut off or damaged");
  }

  /// Some writers pad the header to a whole group of four digits and some do not, so any group may
  /// hold fewer than three bytes.
  std::string decode(const std::size_t n)
  {
    using namespace boost::archive::iterators;
    std::string bytes = spare;
    std::size_t size = bytes.size();
    bytes.resize(std::max(size, n + 2));
    char *const out = bytes.data();
    const char *in = rest.data();
    const char *const end = in + rest.size();
    try
    {
      while (size < n)
      {
        std::uint32_t group = 0;
        int n_bytes = 3;
        for (int k = 0; k < 4; ++k, ++in)
        {
          while (in != end && is_space(*in))
            ++in;
          if (in == end)
            fail_cut_off();
          group = group << 6 | *binary_from_base64<const char *, int>(in);
          n_bytes -= k >= 2 && *in == '=' ? 1 : 0;
        }
        for (int k = 0; k < 3; ++k)
          out[size + k] = static_cast<char>(group >> (16 - 8 * k));
        size += n_bytes;
      }
    }
    catch (const dataflow_exception &)
    {
      if (*in == '<')
        fail_cut_off();
      fail(place, fmt::format("{} is no digit of base64, so the file is damaged", shown({in, 1})));
    }
    rest.remove_prefix(in - rest.data());
    spare = bytes.substr(n, size - n);
    bytes.resize(n);
    return bytes;
  }

  std::string_view rest;
  /// What was decoded beyond the last request.
  std::string spare;
  bool base64;
  const std::string &place;
};

/// Whether a block expands to exactly @p size bytes.
using Expander = bool (*)(const std::string &block, char *out, std::size_t size);

bool expand_zlib(const std::string &block, char *const out, const std::size_t size)
{
  uLongf written = size;
  return uncompress(reinterpret_cast<Bytef *>(out), &written,
                    reinterpret_cast<const Bytef *>(block.data()), block.size()) == Z_OK &&
         written == size;
}

bool expand_lz4(const std::string &block, char *const out, const std::size_t size)
{
  return std::max(size, block.size()) < INT_MAX &&
         LZ4_decompress_safe(block.data(), out, int(block.size()), int(size)) == int(size);
}

bool expand_lzma(const std::string &block, char *const out, const std::size_t size)
{
  // Twice what the highest level needs.
  std::uint64_t memory = 1 << 27;
  std::size_t read = 0;
  std::size_t written = 0;
  return lzma_stream_buffer_decode(
             &memory, 0, nullptr, reinterpret_cast<const std::uint8_t *>(block.data()), &read,
             block.size(), reinterpret_cast<std::uint8_t *>(out), &written, size) == LZMA_OK &&
         written == size;
}

Expander expander(const std::string &compressor, const std::string &place)
{
  if (compressor == "vtkZLibDataCompressor")
    return expand_zlib;
  if (compressor == "vtkLZ4DataCompressor")
    return expand_lz4;
  if (compressor != "vtkLZMADataCompressor")
    fail(place, fmt::format("the compressor {} is unknown. Save the file with ZLib, LZ4 or LZMA",
                            shown(compressor)));
  return expand_lzma;
}
} // namespace

std::string unpack(const std::string_view stored, const bool base64, const Packing &packing,
                   const std::function<void(double)> &approve, const std::string &place)
{
  Source source(stored, base64, place);
  const auto take_counts = [&](const double n)
  {
    return from_bytes<double>(source.take(n * double(packing.count_size)),
                              {NumberType::natural, packing.count_size}, packing.big_endian, place);
  };
  const double first = take_counts(1)[0];
  if (packing.compressor.empty())
  {
    approve(first);
    return source.take(first);
  }

  const Expander expand = expander(packing.compressor, place);
  const double n_blocks = first;
  const std::vector<double> sizes = n_blocks > 0 ? take_counts(2) : std::vector<double>(2);
  const double last = sizes[1] > 0 ? sizes[1] : sizes[0];
  const double total = (n_blocks - 1) * sizes[0] + last;
  approve(total);
  if (total == 0)
    return {};
  const std::vector<double> stored_sizes = take_counts(n_blocks);
  std::string bytes(static_cast<std::size_t>(total), '\0');
  for (std::size_t b = 0, done = 0; b < stored_sizes.size(); ++b)
  {
    const auto size = static_cast<std::size_t>(b + 1 < stored_sizes.size() ? sizes[0] : last);
    if (!expand(source.take(stored_sizes[b]), &bytes[done], size))
      fail(place, fmt::format("the compressed block {} is damaged, or does not unpack to the {} "
                              "bytes that it announces",
                              b + 1, size));
    done += size;
  }
  return bytes;
}
} // namespace bmz::vtk
