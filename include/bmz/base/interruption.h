#pragma once

#include <functional>

namespace bmz
{
/// Lets the host of a long computation look in on it, and end it by an exception. It holds for the
/// present thread, while the object lives. The exception reaches no other rank, so with several
/// ranks the @p check must not throw.
class InterruptionCheck
{
public:
  explicit InterruptionCheck(std::function<void()> check);
  ~InterruptionCheck();
  InterruptionCheck(const InterruptionCheck &) = delete;
  InterruptionCheck &operator=(const InterruptionCheck &) = delete;

private:
  std::function<void()> earlier;
};

/// Calls that check, if there is one. Every long loop does so.
void allow_interruption();
} // namespace bmz
