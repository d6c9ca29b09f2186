"""What the Network and Demand pages are made of."""
