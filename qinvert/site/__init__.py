"""SH site response and borehole pairs."""
