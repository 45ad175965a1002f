"""How far a Q(z) can be trusted."""
