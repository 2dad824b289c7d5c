"""Turns a plain function of one observation into machine code for a batch of agents."""
