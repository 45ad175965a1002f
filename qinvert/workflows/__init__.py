"""Whole jobs: take paths or objects, check them, run the science, and collect the notes."""
