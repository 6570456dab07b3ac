"""Runs the epidemic of sis.py under a saved scheduler, without ctmdp. Run: python3 apply.py sis.json [RUNS]"""

import random
import sys
from types import SimpleNamespace

from scheduler import Scheduler
from sis import start, step

CONST = SimpleNamespace(N=100, I0=10, ki=0.0012, kr=0.1, kd=0.0002, alpha=10)


def is_eradicated(scheduler, rng):
    """Whether all are healthy from day 50 to day 60."""
    state, time = start(CONST, rng), 0.0
    while time <= 60:
        action = scheduler.choose(rng, {"S": state[0], "I": state[1]}, time)
        delay, after = step(CONST, rng, state, time, action)
        if time + delay > 50 and state[0] != CONST.N:
            return False
        state, time = after, time + delay
    return True


if __name__ == "__main__":
    saved, runs, generator = Scheduler(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 300, random.Random(1)
    print(f"Eradicated in {sum(is_eradicated(saved, generator) for _ in range(runs))} of {runs} runs.")
