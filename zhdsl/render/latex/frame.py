"""What stands before and after the body of a LaTeX document. It needs only the base distribution."""

PREAMBLE = r"""\documentclass[a4paper,11pt]{article}
\usepackage{amsmath,amsthm,graphicx}
\newtheorem{theorem}{Theorem}
\sloppy
\begin{document}"""
# Without any text, TeX would write no file.
ENDING = r"\leavevmode\end{document}"
