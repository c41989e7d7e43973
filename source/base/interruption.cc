#include <bmz/base/interruption.h>

#include <utility>

namespace bmz
{
namespace
{
thread_local std::function<void()> present_check;
}

InterruptionCheck::InterruptionCheck(std::function<void()> check)
    : earlier(std::exchange(present_check, std::move(check)))
{
}

InterruptionCheck::~InterruptionCheck()
{
  present_check = std::move(earlier);
}

void allow_interruption()
{
  if (present_check)
    present_check();
}
} // namespace bmz
