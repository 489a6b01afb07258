"""What all compiled code shares: the compile cache, the calling convention of kernels, random numbers."""
