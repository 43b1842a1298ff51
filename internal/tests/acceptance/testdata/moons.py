"""The two-moons task of sbibm (Lueckmann and others, 2021), over jsonl."""
import json
import math
import random
import sys

for line in sys.stdin:
    request = json.loads(line)
    rng = random.Random(request["seed"])
    a, b = request["theta"]["a"], request["theta"]["b"]
    angle, radius = rng.uniform(-math.pi / 2, math.pi / 2), rng.gauss(0.1, 0.01)
    x1 = radius * math.cos(angle) + 0.25 - abs(a + b) / math.sqrt(2)
    x2 = radius * math.sin(angle) + (b - a) / math.sqrt(2)
    print(json.dumps({"id": request["id"], "output": [x1, x2]}), flush=True)
