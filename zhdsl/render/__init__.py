"""From results to text, LaTeX, JSON and plots."""
