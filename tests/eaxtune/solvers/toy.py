"""A small TSP program that shares no code with eaxtune: toy.py MODE INSTANCE TOUR [WORD...]."""

import itertools
import math
import os
import signal
import sys
import time

mode, instance, tour_file, *words = sys.argv[1:]
head, sections = {}, {}
with open(instance) as file:  # noqa: PTH123
    for line in file:
        if ":" in line:
            head[line.split(":")[0].strip()] = line.split(":")[1].strip()
        elif line[0].isalpha():
            rows = sections[line.strip()] = []
        else:
            rows.append([float(word) for word in line.split()])
cities = list(range(int(head["DIMENSION"])))
points = {int(row[0]) - 1: row[1:] for row in sections.get("NODE_COORD_SECTION", ())}


def distance(a, b):
    if head["EDGE_WEIGHT_TYPE"] == "EXPLICIT":
        return int(sections["EDGE_WEIGHT_SECTION"][a][b])
    if head["EDGE_WEIGHT_TYPE"] == "GEOM":
        (p, x), (q, y) = (map(math.radians, points[city]) for city in (a, b))
        cosine = math.sin(p) * math.sin(q) + math.cos(p) * math.cos(q) * math.cos(x - y)
        return int(6378388 * math.acos(cosine) + 1)
    return int(math.dist(points[a], points[b]) + 0.5)


def edges(tour):
    return list(zip(tour, [*tour[1:], tour[0]], strict=True))


def length(tour):
    return sum(distance(a, b) for a, b in edges(tour))


def is_allowed(tour):
    held = edges(tour) + edges(tour[::-1]) * (head["TYPE"] == "TSP")
    fixed = sections.get("FIXED_EDGES_SECTION", [[-1]])[:-1]
    return all((a - 1, b - 1) in held for a, b in fixed)


def write(tour):
    with open(tour_file, "w") as file:  # noqa: PTH123
        file.write(" ".join(str(city + 1) for city in tour))


def spin(until=math.inf):
    while time.process_time() < until:
        pass


def log_and_spin():
    with open(words[0], "a") as file:  # noqa: PTH123
        print(os.getpid(), tour_file, file=file)
    spin()


def muddled(swaps):
    """The cities of a circle, in their order but for so many swaps of neighbours."""
    tour = cities.copy()
    for place in range(0, 2 * swaps, 2):
        tour[place], tour[place + 1] = tour[place + 1], tour[place]
    return tour


match mode:
    case "exact":
        tours = ([0, *rest] for rest in itertools.permutations(cities[1:]))
        best = min(filter(is_allowed, tours), key=length)
        print("length", length(best))
        write(best)
    case "swaps":
        print("length", length(muddled(int(words[0]))))
        write(muddled(int(words[0])))
    case "echo":
        with open(words[0]) as file:  # noqa: PTH123
            sys.exit(repr([*words[1:], file.read()]))
    case "improve":
        print("length 1")
        for swaps in (3, 2, 1):
            write(muddled(swaps))
            print("length", length(muddled(swaps)))
            spin(time.process_time() + 0.03)
        spin()
    case "late":
        write(muddled(2))
        spin(float(words[0]) + 0.03)
        write(muddled(1))
        spin()
    case "on-sigterm":
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(write(cities)))
        spin()
    case "half-written":
        write(muddled(1))
        time.sleep(0.3)
        write(cities[:3])
        spin()
    case "daemon":  # a grandchild in a session of its own does the work, and ignores SIGTERM
        write(muddled(1))
        if os.fork() == 0:
            os.setsid()
            if os.fork() == 0:
                signal.signal(signal.SIGTERM, signal.SIG_IGN)
                log_and_spin()
            os._exit(0)
        time.sleep(600)
    case "logged":
        log_and_spin()
    case "relay":
        write(muddled(1))
        for _ in range(50):
            if os.fork() == 0:
                spin(0.08)
                os._exit(0)
            os.wait()
        sys.exit("not stopped")
    case "fail":
        print("y" * 1000)
        write(cities)
        sys.exit("x" * 100_000 + " out of cheese")
    case "segfault":
        os.kill(os.getpid(), signal.SIGSEGV)
    case "repeat":
        write([0, *cities[:-1]])
    case "sleep":
        time.sleep(600)
    case "spin":
        spin()
