"""A simulator for abcdb. Replace simulate() with your model."""

import contextlib
import inspect
import json
import math
import random
import sys
import traceback


def simulate(theta, seed, experiment):
    """Return one simulated data set: a list of numbers for each column, by name.

    theta maps the names under [parameters] in problem.toml to their values.
    experiment has the "times" of the rows to give and the "constants", and with
    conditions the "condition". The names are those in observed.csv.
    Take all randomness from seed: with NumPy, numpy.random.default_rng(seed).
    You may print(). An exception is stored as a failed simulation.
    """
    rng = random.Random(seed)
    rate, capacity = theta["rate"], theta["capacity"]
    counts = []
    for day in experiment["times"]:
        size = capacity / (1 + (capacity / 10 - 1) * math.exp(-rate * day))
        counts.append(size * rng.lognormvariate(0, 0.1))
    return {"count": counts}


def numbers(output):
    """Return named columns, a flat list row by row, or one number, ready for JSON."""
    if hasattr(output, "keys") and getattr(output, "ndim", 2) == 2:
        return {str(name): numbers(output[name]) for name in output.keys()}
    values = output if hasattr(output, "__iter__") and getattr(output, "ndim", 1) else [output]
    return [float(value) for value in values]


def serve():
    """Answer abcdb's requests, one line each. There is nothing to change here."""
    wanted = len(inspect.signature(simulate).parameters)  # It may leave out experiment.
    for line in sys.stdin:
        request = json.loads(line)
        answer = {"id": request["id"]}
        random.seed(request["seed"])
        arguments = [request["theta"], request["seed"], request][:wanted]
        try:
            with contextlib.redirect_stdout(sys.stderr):
                answer["output"] = numbers(simulate(*arguments))
        except Exception as error:
            traceback.print_exc()
            answer["error"] = f"{type(error).__name__}: {error}"
        sys.stderr.flush()
        sys.stdout.write("\n" + json.dumps(answer) + "\n")
        sys.stdout.flush()


if __name__ == "__main__":
    serve()
