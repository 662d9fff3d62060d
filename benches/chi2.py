"""The seconds of a call of `Chi2` on the grid, in which every free parameter has changed."""

import statistics
import time
import warnings

import rdm_mc


def seconds_per_call(preset: str, calls: int) -> float:
    cost = rdm_mc.Chi2(rdm_mc.Config(preset, {"fit.engine": "grid"}))
    times = []
    for call in range(1, calls + 1):
        before = time.perf_counter()
        cost(cost.start * (1 + 1e-4 * call))
        times.append(time.perf_counter() - before)
    return statistics.median(times)


if __name__ == "__main__":
    warnings.simplefilter("ignore", rdm_mc.RunWarning)
    for preset, calls in [("pbpb2760", 101), ("friction2760", 21), ("hadrons2760", 11)]:
        print(f"{preset:<14}{seconds_per_call(preset, calls):.4f} s")
