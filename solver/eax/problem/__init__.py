"""What a problem is: its cities, distances, scale and limits."""
