#pragma once

#include <bmz/error.h>

#include <cstdint>
#include <fstream>
#include <string>
#include <vector>

namespace bmz::modflow
{
/// One of MODFLOW's binary files, which have no record markers. Nothing is allocated for data that
/// the file is too short to hold.
class BinaryFile
{
public:
  explicit BinaryFile(std::string path);

  const std::string &path() const { return name; }
  std::uint64_t position() const { return offset; }
  std::uint64_t remaining() const { return size - offset; }
  void seek(std::uint64_t position);

  /// Says for messages what is read from now on, such as "the header".
  void now_at(std::string what) { subject = std::move(what); }
  /// "PATH: CAUSE."
  InputError error(const std::string &cause) const;
  /// Throws unless @p count items of @p bytes each are left.
  void require(std::uint64_t count, std::uint64_t bytes) const;

  template <typename T>
  T read()
  {
    T value{};
    read_bytes(&value, sizeof value);
    return value;
  }

  template <typename T>
  std::vector<T> read(const std::uint64_t count)
  {
    require(count, sizeof(T));
    std::vector<T> values(count);
    read_bytes(values.data(), count * sizeof(T));
    return values;
  }

  /// Without its padding, and with '?' for what cannot be printed.
  std::string read_text(std::uint64_t length);

private:
  void read_bytes(void *target, std::uint64_t count);

  std::string name, subject = "its header";
  std::ifstream stream;
  std::uint64_t size = 0, offset = 0;
};

/// A time step of the flow model. Both numbers count from 1.
struct StepNumber
{
  int period = 0, step = 0;

  bool operator==(const StepNumber &other) const
  {
    return period == other.period && step == other.step;
  }
  /// Such as "step 2 of period 3".
  std::string describe() const;
};
} // namespace bmz::modflow
