#pragma once

#include <bmz/base/parallel.h>

#include <optional>
#include <type_traits>

namespace bmz
{
/// Carries values from one rank to another, or from the first to all. Both ends call it with the
/// same variables, so one function describes a type: its `void pass_through(Channel &)`. Plain
/// data, strings and containers need none.
class Channel
{
public:
  static Channel to(const int rank, MPI_Comm comm) { return {Kind::send, rank, comm}; }
  static Channel from(const int rank, MPI_Comm comm) { return {Kind::receive, rank, comm}; }
  static Channel from_first_to_all(MPI_Comm comm) { return {Kind::broadcast, 0, comm}; }

  template <typename... Values>
  void operator()(Values &...values)
  {
    (pass(values), ...);
  }

private:
  enum class Kind
  {
    send,
    receive,
    broadcast
  };
  Channel(const Kind kind, const int peer, MPI_Comm comm) : kind(kind), peer(peer), comm(comm) {}

  void pass_bytes(void *bytes, std::size_t size) const;

  template <typename Value>
  void pass(Value &value)
  {
    if constexpr (std::is_trivially_copyable_v<Value>)
      pass_bytes(&value, sizeof value);
    else
      value.pass_through(*this);
  }
  void pass(std::string &text) { pass_items(text); }
  template <typename Item>
  void pass(std::vector<Item> &items)
  {
    pass_items(items);
  }
  template <typename Container>
  void pass_items(Container &items)
  {
    std::uint64_t size = items.size();
    pass(size);
    items.resize(size);
    if constexpr (std::is_trivially_copyable_v<typename Container::value_type>)
      pass_bytes(items.data(), bytes_of(items).size());
    else
      for (auto &item : items)
        pass(item);
  }
  template <typename Value>
  void pass(std::optional<Value> &value)
  {
    bool is_set = value.has_value();
    pass(is_set);
    if (is_set)
      pass(value ? *value : value.emplace());
    else
      value.reset();
  }

  Kind kind;
  int peer;
  MPI_Comm comm;
};

/// Gives all ranks the first one's @p values.
template <typename... Values>
void share(MPI_Comm comm, Values &...values)
{
  Channel::from_first_to_all(comm)(values...);
}

/// Gives each rank what `share_of(rank)` returns on the first, which holds one share at a time.
/// That function must not throw.
template <typename ShareOf>
auto scatter(MPI_Comm comm, const ShareOf &share_of)
{
  for (int rank = 1; this_rank(comm) == 0 && rank < n_ranks(comm); ++rank)
  {
    auto other = share_of(rank);
    Channel::to(rank, comm)(other);
  }
  if (this_rank(comm) == 0)
    return share_of(0);
  decltype(share_of(0)) own;
  Channel::from(0, comm)(own);
  return own;
}

/// Each rank's @p own value, on the first. The others get none.
template <typename Value>
std::vector<Value> gather_on_first(Value own, MPI_Comm comm)
{
  std::vector<Value> all;
  if (this_rank(comm) > 0)
  {
    Channel::to(0, comm)(own);
    return all;
  }
  all.push_back(std::move(own));
  for (int rank = 1; rank < n_ranks(comm); ++rank)
    Channel::from(rank, comm)(all.emplace_back());
  return all;
}
} // namespace bmz
