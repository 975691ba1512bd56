"""Builds the manual and its playground in docs/site, as static files. The playground needs Node.js and npm."""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

from playground.assemble import assemble

DOCS = Path(__file__).resolve().parent
SITE = DOCS / "site"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--manual-only", action="store_true", help="leave out the playground")
    options = parser.parse_args()
    if not options.manual_only and not (shutil.which("node") and shutil.which("npm")):
        sys.exit("The playground needs Node.js 20 or later, with npm. Install it, or pass --manual-only.")
    try:
        # Run from here, Zensical finds our Markdown extensions.
        subprocess.run([sys.executable, "-m", "zensical", "build", "--strict", "--clean"], cwd=DOCS, check=True)
        if not options.manual_only:
            assemble(SITE / "playground")
    except subprocess.CalledProcessError as fault:
        sys.exit(f"This step failed: {' '.join(map(str, fault.cmd))}")
    print(f"To read it: python -m http.server --bind 127.0.0.1 --directory {SITE}")


if __name__ == "__main__":
    main()
