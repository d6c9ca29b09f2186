"""What the columns of a demand table mean: by their headers, and by their values."""
