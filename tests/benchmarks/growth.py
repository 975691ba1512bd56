"""zhdsl alone: how its cost grows, and what whole scripts take."""

import sys
import time

import browsing
from measure import HERE, call, median, program, statements, verdict, whole_process
from support import JERK, JERK_SYSTEM, ROOT, THREE_CYCLES


def growth_table():
    yield "Grows", "Problem", "Cost"
    for order in (3, 6, 9, 12):
        yield (
            "order",
            f"jerk system, f[{order}]",
            call(statements, f"{JERK_SYSTEM}average to order {order}", f"g = f[{order}]"),
        )
    for grows, sizes in (("order", [(3, 2, k) for k in (2, 3, 4, 5)]), ("dimension", [(n, 3, 3) for n in (3, 4, 5)])):
        for dimension, degree, order in sizes:
            family = f"generic(dimension={dimension}, degree={degree}, order={order})"
            yield grows, f"`{family}`, f[{order}]", call(statements, f"system s = {family}", f"g = f[{order}]")
    for zones in (8, 16, 32, 64):
        jumps = " + ".join(f"sign(y - {k}x)" for k in range(zones // 2))
        system = f"system s(a) {{ x' = -y; y' = x + eps*(a*y - y^3 + {jumps}) }}; scale 1; average to order 2"
        yield "zones", f"a cubic oscillator with {zones} zones, f[2]", call(statements, system, "g = f[2]")
    lorenz = (ROOT / "examples/lorenz_order3.zh").read_text().partition("bound cycles")[0]
    values = ["c1 = 1", "d1 = 1", "d2 = 2", "s2 = 2", "b3 = 1", "beta = 1"]
    for fixed in (6, 4, 2, 0):
        query = "count cycles" + f" with {', '.join(values[:fixed])}" * bool(fixed)
        yield (
            "parameters",
            f"Lorenz system at order 3, classified with {7 - fixed} free",
            call(statements, lorenz, query),
        )
    cubic = "system s = generic(dimension=3, degree=3, order=2); assume f[1] = 0"
    run = call(statements, cubic, "count cycles")
    yield "parameters", f"cubic family at order 2, classified with {len(run.answer.parameters)} free", run


def script_table():
    yield "Whole process", "Cost"
    scripts = {"`1 + 1`": "1 + 1", "`formula(5, 7)`": "formula(5, 7)"}
    scripts["verifying the jerk system's three cycles"] = f"{JERK}verify cycles {THREE_CYCLES}, eps = 1/100"
    scripts["its region plot"] = f'{JERK}plot regions (a2, b2) with beta = 2 to "regions.png"'
    for name in ("jerk", "lorenz_order3", "lorenz_table", "generic_bounds", "generic_witnesses"):
        scripts[f"`examples/{name}.zh`"] = (ROOT / "examples" / f"{name}.zh").read_text()
    yield "Python's `import sympy`, for scale", median(lambda: program([sys.executable, "-c", "import sympy"], "", 60))
    for name, script in scripts.items():
        yield name, whole_process(script)
    yield "`zhdsl check examples/jerk.zh`", whole_process(scripts["`examples/jerk.zh`"], "check")


def target_table():
    yield "Script", "What it does", "Whole process"
    for path in sorted((HERE / "scripts").glob("*.zh")):
        script = path.read_text(encoding="utf-8")
        yield f"`{path.stem}`", script.partition("\n")[0].strip("# ."), whole_process(script)


def playground_table():
    yield "Visit", "Download", "Time to the jerk theorem"
    if not (browsing.CHROMIUM and (browsing.SITE / "playground").is_dir()):
        return
    with browsing.served() as server, browsing.chromium() as browser:
        first, again = [], []
        for _ in range(3):
            with browser.new_page() as page:
                server.sent.clear()
                start = time.perf_counter()
                page.goto(browsing.playground(server))
                for times in (first, again):
                    verdict("Theorem" in browsing.run(page))
                    times.append(time.perf_counter() - start)
                    start = time.perf_counter()
        yield "the first", f"{sum(size for _, size in server.sent) / 1e6:.1f} MB", f"{sorted(first)[1]:.3g} s"
        yield "pressing Run again", "none", f"{sorted(again)[1]:.3g} s"
