"""What each release offered and computed. `README.md` says how it is held."""
