"""From record files and their metadata to records that are ready to analyse."""
