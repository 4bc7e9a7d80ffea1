"""A second statement of the physics and the bills, which every schedule must pass."""
