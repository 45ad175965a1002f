"""Theoretical Fourier spectra."""

from ..scaling.spectrum import fourier_spectrum as fourier_spectrum
