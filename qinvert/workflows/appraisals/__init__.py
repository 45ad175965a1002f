"""The public appraisals. Each checks its arguments, gets the problem, and calls the science."""
