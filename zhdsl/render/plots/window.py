"""Shows the plot that its parent process sends, and says so once the window is open."""

import pickle
import sys

import matplotlib.pyplot as plt

from zhdsl.render.plots.figure import SIZE, draw
from zhdsl.render.plots.settings import own_settings


def main() -> None:
    plot = pickle.load(sys.stdin.buffer)
    with own_settings():
        figure = plt.figure("zhdsl", SIZE, layout="constrained")
        if figure.canvas.required_interactive_framework:
            draw(figure, plot)
            print("open", flush=True)
            plt.show()


if __name__ == "__main__":
    main()
