#include <bmz/base/channel.h>

#include <algorithm>

namespace bmz
{
void Channel::pass_bytes(void *const bytes, const std::size_t size) const
{
  constexpr int tag = 7002;
  // MPI counts in an int.
  constexpr std::size_t longest_message = std::size_t{1} << 30U;
  for (std::size_t done = 0; done < size; done += longest_message)
  {
    char *const first = static_cast<char *>(bytes) + done;
    const auto count = static_cast<int>(std::min(size - done, longest_message));
    if (kind == Kind::send)
      MPI_Send(first, count, MPI_BYTE, peer, tag, comm);
    else if (kind == Kind::receive)
      MPI_Recv(first, count, MPI_BYTE, peer, tag, comm, MPI_STATUS_IGNORE);
    else
      MPI_Bcast(first, count, MPI_BYTE, peer, comm);
  }
}
} // namespace bmz
