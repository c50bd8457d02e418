"""TSPLIB files: their sections, and instances read from them and written to them."""
