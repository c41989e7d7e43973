#pragma once

namespace bmz
{
/// The bytes that this process can still map under `ulimit -v`; infinite without a limit.
double address_space_left();

/// The bytes that the processes on this machine share: its memory, or less in a control group.
double machine_memory();
} // namespace bmz
