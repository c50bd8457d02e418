"""Tours: reading them in any form, naming their cities, and writing them."""
