"""The comparison as a PyVista script: two panes, three rings and labels, into the same encoder.

python benchmarks/pyvista_peer.py MESH OUT.mp4|OUT.png
"""

import sys

import numpy as np
import pyvista as pv

SIZE, FPS, SECONDS = (1280, 720), 60, 3


def main(mesh_path, output):
    mesh = pv.read(mesh_path)
    plotter = pv.Plotter(shape=(1, 2), off_screen=True, window_size=SIZE)
    plotter.enable_anti_aliasing("msaa", multi_samples=4)
    models, labels, rings = [], [], []
    for pane, title in enumerate(("Quaternion slerp", "Euler angles")):
        plotter.subplot(0, pane)
        plotter.set_background("#14181F")
        models.append(plotter.add_mesh(mesh, color="#E4DCCB", smooth_shading=True))
        plotter.add_text(title, font_size=12, color="white")
        labels.append(plotter.add_text("", position=(15, 15), font_size=10, color="white"))
    for radius, color in ((1.285, "blue"), (1.19, "green"), (1.095, "red")):
        ring = pv.ParametricTorus(ringradius=radius, crosssectionradius=0.02, u_res=80, v_res=5)
        rings.append(plotter.add_mesh(ring, color=color, smooth_shading=True))
    plotter.link_views()
    plotter.camera_position = [(5.6, -4.7, 2.6), (0, 0, 0), (0, 0, 1)]
    plotter.show(auto_close=False)

    def picture(t):
        roll, pitch, yaw = np.array([-120, 60, 150]) * t / SECONDS
        models[0].orientation, models[1].orientation = (yaw, pitch, roll), (roll, pitch, yaw)
        for ring, angles in zip(rings, ((0, 90, yaw), (0, pitch, yaw), (roll + 90, pitch, yaw)), strict=True):
            ring.orientation = angles
        for label in labels:
            label.input = f"roll {roll:.0f}  pitch {pitch:.0f}  yaw {yaw:.0f}"
        plotter.render()
        return plotter.image

    if output.endswith(".png"):
        from PIL import Image

        Image.fromarray(picture(SECONDS / 2)).save(output, compress_level=4)
        return

    import av

    from viewer.recording.formats import VIDEO_FORMATS

    with av.open(output, "w") as file:
        stream = file.add_stream("libx264", rate=FPS, options=VIDEO_FORMATS[".mp4"].codec_options)
        stream.width, stream.height, stream.pix_fmt = *SIZE, "yuv420p"
        for frame in range(FPS * SECONDS + 1):
            file.mux(stream.encode(av.VideoFrame.from_ndarray(np.ascontiguousarray(picture(frame / FPS)))))
        file.mux(stream.encode(None))


if __name__ == "__main__":
    main(*sys.argv[1:])
