"""From text to IR. Imports no mathematics, so that checking a script is quick."""
