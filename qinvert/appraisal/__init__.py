"""Tests of how far a result can be trusted, with one module for each.

Each takes a result, and the problem that it solves if rays are needed. It returns a subclass of
`finding.Appraisal`. The arguments have been checked by its public function.
"""
