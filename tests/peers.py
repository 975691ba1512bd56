"""Independent programs that answer the same questions."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
import sympy as sp


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def plainly(command, text, timeout):
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=timeout).stdout


def phc_mixed_volume(supports, run=plainly):
    def term(i, point):
        return "*".join([str(i + 2), *(f"x{j + 1}^{power}" for j, power in enumerate(point) if power)])

    lines = [" + ".join(term(i, point) for i, point in enumerate(sorted(support))) + ";" for support in supports]
    with tempfile.TemporaryDirectory() as folder:
        given, answer = Path(folder, "in"), Path(folder, "out")
        given.write_text("\n".join([str(len(supports)), *lines, ""]))
        # The MixedVol algorithm, without polyhedral homotopies or stable volumes.
        run(["phc", "-m", str(given), str(answer)], "4\n0\nn\nn\nn\n", 120)
        return int(re.findall(r"mixed volume\s*(?::|is)\s*(\d+)", answer.read_text())[0])


def qepcad(parameters, quantifiers, conditions, run=plainly, timeout=60):
    """A formula in `parameters` equivalent to the quantified conjunction; None if QEPCAD fails.

    `quantifiers` is like [("E", x), ("X2", y)], where Xk is "exactly k", and `conditions` is like [(poly, ">")].
    """
    names = {symbol: sp.Symbol(f"v{i}") for i, symbol in enumerate([*parameters, *(x for _, x in quantifiers)])}

    def written(poly):
        return str(sp.expand(poly.xreplace(names))).replace("**", "^").replace("*", " ")

    prefix = "".join(f"({kind} {names[x]})" for kind, x in quantifiers)
    body = " /\\ ".join(f"{written(poly)} {relation} 0" for poly, relation in conditions)
    text = f"[]\n({','.join(map(str, names.values()))})\n{len(parameters)}\n{prefix}[{body}].\nfinish\n"
    found = re.search(r"quantifier-free formula:\s*(.*?)\s*=====", run(["qepcad", "+N50000000"], text, timeout), re.S)
    return found and Formula(found[1], [str(p) for p in parameters])


class Formula:
    """QEPCAD's answer, as a Python expression."""

    def __init__(self, text, parameters):
        text = re.sub(r"(?<=\d) (?=v)", "*", " ".join(text.split()))
        spellings = {" = ": " == ", "/=": "!=", "/\\": "and", "\\/": "or", "[": "(", "]": ")", "^": "**"}
        for theirs, ours in (spellings | {"TRUE": "True", "FALSE": "False"}).items():
            text = text.replace(theirs, ours)
        self.text, self.parameters = text, parameters

    def holds(self, values):
        point = {f"v{i}": values[name] for i, name in enumerate(self.parameters)}
        return eval(self.text, {"__builtins__": {}}, point)  # noqa: S307
