"""The campaign of random faults."""
