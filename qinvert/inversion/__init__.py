"""From observations to Q(z)."""
