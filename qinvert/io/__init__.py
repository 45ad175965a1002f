"""File formats. Nothing here runs an analysis."""
