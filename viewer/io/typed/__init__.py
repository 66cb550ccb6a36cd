"""Sources that are given directly rather than read from a file: arrays, typed chains and typed poses."""
