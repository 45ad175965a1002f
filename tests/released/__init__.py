"""What release 1.0.0 offered and computed. `README.md` says how it is held."""
