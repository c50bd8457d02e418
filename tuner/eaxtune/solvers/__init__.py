"""What makes one run: the embedded EAX, a program or a function, behind one interface."""
