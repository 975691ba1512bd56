"""Times zhdsl beside each peer that is installed: `python tests/benchmarks [SECTION ...]`. Prints Markdown."""

import platform
import sys
from pathlib import Path

sys.path.insert(1, str(Path(__file__).parent.parent))

import averaging
import continuation
import growth
import measure
import solving
import weak_foci

SECTIONS = {
    "averaging": averaging.table,
    "forced": averaging.forced_table,
    "classification": solving.classification_table,
    "counting": solving.counting_table,
    "volume": solving.volume_table,
    "foci": weak_foci.table,
    "continuation": continuation.table,
    "growth": growth.growth_table,
    "targets": growth.target_table,
    "scripts": growth.script_table,
    "playground": growth.playground_table,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - SECTIONS.keys():
        sys.exit(f"unknown section {min(unknown)}; choose from {', '.join(SECTIONS)}")
    print(f"{platform.platform()}, Python {platform.python_version()}")
    for name in sys.argv[1:] or SECTIONS:
        print(f"\n## {name}\n")
        header = next(rows := SECTIONS[name]())
        print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
        for row in rows:
            print(f"| {' | '.join(map(str, row))} |", flush=True)
    sys.exit("some answers differ" if measure.disagreements else 0)
