"""One frame, drawn from a state into a framebuffer."""
