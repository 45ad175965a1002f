"""Seismograms, and the files that describe their instruments and earthquakes."""
