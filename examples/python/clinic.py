"""A clinic whose visits take a log-normal time, or a fixed one by telephone. Neither is memoryless.

Run: ctmdp compare clinic.ctmdp --simulator "python3 clinic.py" --runs 5000
"""

import math

from ctmdp import serve


def start(const, rng):
    # The patients, and the hidden rest of the present visit: its time and its kind.
    return 0, math.inf, None


def step(const, rng, state, time, choice):
    patients, left, kind = state
    if patients > 0 and kind is None:
        kind = "phoned" if choice["by_phone"] else "seen"
        left = const.call if choice["by_phone"] else rng.lognormvariate(math.log(const.visit), const.spread)
    wait = rng.expovariate(const.arrivals)
    if left <= wait:
        return left, (patients - 1, math.inf, None), kind
    if patients == const.room:
        return wait, (patients, left - wait, kind), "turned_away"
    return wait, (patients + 1, left - wait, kind), "arrived"


if __name__ == "__main__":
    serve(["Patients"], start, step, events=["arrived", "turned_away", "seen", "phoned"], observe=lambda state: state[:1])
