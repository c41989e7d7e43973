#include <bmz/base/failure.h>
#include <bmz/error.h>

#include <new>

namespace bmz
{
std::optional<Failure> attempt(const std::function<void()> &work)
{
  try
  {
    work();
    return std::nullopt;
  }
  catch (const InputError &error)
  {
    return Failure{true, error.what()};
  }
  catch (const std::bad_alloc &)
  {
    return Failure{false, "out of memory. Use fewer cells, or more machines."};
  }
  catch (const std::exception &error)
  {
    return Failure{false, error.what()};
  }
  catch (...)
  {
    // Epetra throws integers.
    return Failure{false, "a library failed without giving a reason."};
  }
}
} // namespace bmz
