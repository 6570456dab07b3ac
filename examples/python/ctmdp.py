"""The simulator's side of version 1 of the protocol in docs/simulators.md. It needs no package."""

import json
import math
import random
import sys
from types import SimpleNamespace

PROTOCOL = 1


def serve(variables, start, step, *, events=(), observe=None, allowed=None):
    """Answers ctmdp until it closes the standard input.

    variables  The names that the model file declares.
    start      (const, rng) -> the first state, which may be any object.
    step       (const, rng, state, time, choice) -> (delay, next state), and the event's name as a third
               item if `events` lists any. The delay is math.inf if nothing more happens.
    observe    state -> the variables' values. By default the state is a tuple of just those.
    allowed    (const, state) -> the names of the actions that can be chosen. By default, all.

    Many runs are under way at once, so keep all that a run remembers in its state, and draw only from its rng.
    """
    channel, sys.stdout = sys.stdout, sys.stderr  # So that print() does no harm.
    encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode
    runs = {}  # For each number, the run's generator, state and clock.

    def send(reply):
        channel.write(encode(reply) + "\n")
        channel.flush()

    def described(after):
        reply = {"states": list(map(observe, after)) if observe else after}
        if allowed:
            reply["allowed"] = [list(allowed(const, state)) for state in after]
        return reply

    def begin(numbers, seeds):
        for number, seed in zip(numbers, seeds):
            rng = random.Random(seed)
            runs[number] = [rng, start(const, rng), 0.0]
        return described([runs[number][1] for number in numbers])

    def advance(numbers, choices):
        steps = []
        for number, choice in zip(numbers, choices):
            rng, state, time = run = runs[number]
            taken = step(const, rng, state, time, choice)
            run[1] = taken[1]
            run[2] = time + taken[0]
            steps.append(taken)
        delays, after, *names = zip(*steps)
        reply = described(after)
        reply["delays"] = [None if delay == math.inf else delay for delay in delays] if math.inf in delays else delays
        if events:
            reply["events"] = names[0]
        return reply

    greeting = json.loads(sys.stdin.readline())
    if greeting["protocol"] != PROTOCOL:
        sys.exit(f"This module speaks version {PROTOCOL} of the protocol, not {greeting['protocol']}.")
    const = SimpleNamespace(**greeting["constants"])
    send({"protocol": PROTOCOL, "variables": list(variables), "events": list(events)})

    for line in sys.stdin:
        question = json.loads(line)
        if "step" in question:
            send(advance(question["step"], question["choices"]))
        else:
            send(begin(question["start"], question["seeds"]))
