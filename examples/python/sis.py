"""The paper's epidemic. Run: ctmdp learn sis.ctmdp --simulator "python3 sis.py" --runs 60000"""

import math

from ctmdp import serve


def start(const, rng):
    return const.N - const.I0, const.I0


def step(const, rng, state, time, action):
    s, i = state
    moves = [(const.ki * s * i, (s - 1, i + 1))]
    if action == "treatment":
        moves += [(const.alpha * const.kr * i, (s + 1, i - 1)), (const.kd * i, (s, i - 1)), (const.kd * s, (s - 1, i))]
    else:
        moves += [(const.kr * i, (s + 1, i - 1)), (const.ki * s / 2, (s - 1, i + 1))]
    rates, targets = zip(*moves)
    if sum(rates) == 0:
        return math.inf, state
    return rng.expovariate(sum(rates)), rng.choices(targets, rates)[0]


if __name__ == "__main__":
    serve(["S", "I"], start, step)
