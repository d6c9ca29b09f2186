"""What the How it works page is made of."""
