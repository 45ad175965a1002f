from qinvert.inference import crossed


def choose_matrices(monkeypatch, *, sparse):
    """Make the equations of the terms use only sparse matrices, or only dense ones."""
    most_dense = 0 if sparse else 10**9
    monkeypatch.setattr(crossed, "MOST_DENSE_ENTRIES", most_dense)
    monkeypatch.setattr(crossed, "MOST_DENSE_DESIGN", most_dense)
    monkeypatch.setattr(crossed, "LEAST_DENSE_SHARE", float("inf"))
