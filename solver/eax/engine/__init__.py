"""The Python around the kernel: layout, restarts, and the driver with its clocks."""
