"""The hierarchical model of a real network, and the sampler that draws from its posterior."""
