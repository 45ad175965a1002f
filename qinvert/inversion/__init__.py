"""The inversion of κ for Q(z): its rows, its mesh, its penalties, its solver and its weight."""
