"""Whole Fourier spectra: source, path and site terms, and regional scaling."""
