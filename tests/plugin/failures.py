"""Makes a filter's allocations fail, one at a time."""

from collections import Counter

import vapoursynth as vs

from tests.plugin.sources import largest_difference

NEVER = 10**9


def fail_allocation(nth):
    """Returns what was left of the last count."""
    answer = vs.core.vsupscale.Internal(task="fail_allocation", nth=nth)
    return answer["left"] if isinstance(answer, dict) else answer


def failures_of(make, clip, most):
    """Fails the first allocations and a spread of the rest; counts where the errors came."""
    fail_allocation(NEVER)
    expected = make(clip)
    expected.get_frame(0)
    count = NEVER - fail_allocation(0)
    stages = Counter()
    for nth in sorted({*range(1, 9), *(1 + (count - 1) * i // most for i in range(most + 1))}):
        result, message = None, "no error"
        fail_allocation(nth)
        try:
            result = make(clip)
            result.get_frame(0)
        except vs.Error as error:
            message = str(error)
        finally:
            fail_allocation(0)
        assert message == f"{make.name}: out of memory", (nth, message)
        stages["call" if result is None else "frame"] += 1
        assert result is None or largest_difference(result, expected) == 0
    return stages
