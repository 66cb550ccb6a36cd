"""Recording: renders a scene off screen, and writes the frames as a video, a GIF or a PNG."""
