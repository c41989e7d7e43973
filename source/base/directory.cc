#include <bmz/base/directory.h>
#include <bmz/base/exchange.h>
#include <bmz/base/parallel.h>

#include <algorithm>

namespace bmz
{
/// A record goes to the rank id mod n, which answers those who ask for it.
std::vector<double> look_up(const std::vector<std::uint32_t> &wanted,
                            const std::vector<std::uint32_t> &ids,
                            const std::vector<double> &records, const std::size_t size,
                            MPI_Comm comm)
{
  if (!anywhere(!wanted.empty(), comm))
    return {};
  const auto n = static_cast<std::uint32_t>(n_ranks(comm));
  std::vector<std::vector<double>> entries(n), answers(n);
  for (std::size_t k = 0; k < ids.size(); ++k)
  {
    entries[ids[k] % n].push_back(ids[k]);
    std::copy_n(records.data() + k * size, size, std::back_inserter(entries[ids[k] % n]));
  }
  const std::vector<double> held = exchange_lists(entries, comm);
  std::vector<const double *> places;
  for (std::size_t k = 0; k < held.size(); k += 1 + size)
  {
    const std::size_t slot = static_cast<std::uint32_t>(held[k]) / n;
    places.resize(std::max(places.size(), slot + 1));
    places[slot] = held.data() + k + 1;
  }

  struct Question
  {
    std::uint32_t id;
    int rank;
  };
  std::vector<std::vector<Question>> questions(n);
  for (const std::uint32_t id : wanted)
    questions[id % n].push_back({id, this_rank(comm)});
  for (const auto [id, rank] : exchange_lists(questions, comm))
    std::copy_n(places.at(id / n), size, std::back_inserter(answers[rank]));
  const std::vector<double> answered = exchange_lists(answers, comm);

  std::vector<std::size_t> next = {0};
  for (const std::vector<Question> &asked : questions)
    next.push_back(next.back() + asked.size());
  std::vector<double> result;
  for (const std::uint32_t id : wanted)
    std::copy_n(answered.data() + next[id % n]++ * size, size, std::back_inserter(result));
  return result;
}
} // namespace bmz
