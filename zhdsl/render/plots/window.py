"""Shows the plot that its parent process sends, and says so once the window is open."""

import pickle
import sys

import matplotlib.pyplot as plt

from zhdsl.render.plots.figure import SIZE, STYLE, draw


def main() -> None:
    plot = pickle.load(sys.stdin.buffer)
    with plt.rc_context(STYLE):
        figure = plt.figure("zhdsl", SIZE, layout="constrained")
        if figure.canvas.required_interactive_framework:
            draw(figure, plot)
            print("open", flush=True)
            plt.show()


if __name__ == "__main__":
    main()
