"""From records to κ, and κ against distance."""
