"""What belongs to no subject: errors, files, formatting, the clock, the kernels' cache and the canvas."""
