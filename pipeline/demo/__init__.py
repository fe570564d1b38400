"""A simulated operation to try the product on."""
