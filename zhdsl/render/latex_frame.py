"""What stands before and after the body of a LaTeX document. It needs only the base distribution."""

PREAMBLE = r"""\documentclass[a4paper,11pt]{article}
\usepackage{amsmath}
\addtolength{\textwidth}{3cm}
\addtolength{\hoffset}{-1.5cm}
\addtolength{\textheight}{3cm}
\addtolength{\voffset}{-1.5cm}
\setlength{\parindent}{0pt}
\setlength{\parskip}{3pt}
\setlength{\lineskip}{3pt}
\setlength{\lineskiplimit}{3pt}
\begin{document}
\leavevmode"""
ENDING = r"\end{document}"
