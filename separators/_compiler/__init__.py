"""What kernels are compiled, cached and written with. No mathematics lives here."""
