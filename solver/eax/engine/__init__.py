"""The Python around the kernel: the strategies, their parts, and the driver that runs one."""
