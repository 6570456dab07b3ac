"""Reads a scheduler that `ctmdp learn` has saved, as docs/scheduler-files.md describes. It needs no package."""

import bisect
import itertools
import json
import math

LINEAR_REACH = 2.0**32


def _position(centres, value):
    """The value's place among the centres, counted from 0. Past the last, the last segment goes on."""
    if len(centres) == 1 or value <= centres[0]:
        return 0.0
    left = min(bisect.bisect_right(centres, value), len(centres) - 1) - 1
    return left + min((value - centres[left]) / (centres[left + 1] - centres[left]), LINEAR_REACH)


def _factors(axis, seen, time):
    value = seen[axis["name"]] if "name" in axis else time
    if axis["along"] == "values":
        return [float(value == j) for j in range(axis["count"])]
    count = len(axis["centres"])
    place = _position(axis["centres"], value)
    if axis["along"] in ("variable", "time"):
        return [math.exp(-0.5 * ((min(place, count - 1) - j) / axis["width"]) ** 2) for j in range(count)]
    left = min(int(place), max(count - 2, 0))
    return [{left: 1 - (place - left), left + 1: place - left}.get(j, 0.0) for j in range(count)]


class Scheduler:
    def __init__(self, path):
        with open(path, encoding="utf-8") as file:
            self.saved = json.load(file)
        if self.saved.get("kind") != "kernels" or self.saved["version"] > 3:
            raise ValueError(f"{path} is not a learned scheduler of a version up to 3.")

    def probabilities(self, seen, time, control=None, allowed=None):
        """For each allowed action, or value of one control, its probability on entering a state at a time."""
        names = self.saved.get("valueNames", {})
        seen = {name: names[name].index(value) if isinstance(value, str) else value for name, value in seen.items()}
        grids = ([_factors(axis, seen, time) for axis in grid] for grid in self.saved["grids"])
        kernels = [math.prod(factors) for grid in grids for factors in itertools.product(*grid)]
        scores = {
            option: sum(map(math.prod, zip(weights, kernels)))
            for (owner, option), weights in zip(self._options(), self.saved["weights"])
            if owner == control and (allowed is None or option in allowed)
        }
        odds = {option: math.exp(score - max(scores.values())) for option, score in scores.items()}
        return {option: share / sum(odds.values()) for option, share in odds.items()}

    def choose(self, rng, seen, time, control=None, allowed=None):
        options, shares = zip(*self.probabilities(seen, time, control, allowed).items())
        return rng.choices(options, shares)[0]

    def _options(self):
        if "actions" in self.saved:
            return [(None, action) for action in self.saved["actions"]]
        return [(control["name"], value) for control in self.saved["controls"] for value in control["values"]]
