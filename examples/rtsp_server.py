#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Serves colour plus depth over RTSP. Any player shows the colour; rtspsrc ! rtph264depay ! mvddec gives both."""
import argparse
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bind", default="127.0.0.1", help="the address to listen on; 0.0.0.0 for all")
    parser.add_argument("--port", default="8554", help="0 for any that is free")
    parser.add_argument("--source", default="mvdtestsrc is-live=true noise=kinect")
    parser.add_argument("--encoder", default="disparitylosslessenc")
    given = parser.parse_args()
    Gst.init(None)
    factory = GstRtspServer.RTSPMediaFactory(shared=True)
    factory.set_launch(f"( {given.source} ! {given.encoder} ! rtph264pay name=pay0 )")
    server = GstRtspServer.RTSPServer(address=given.bind, service=given.port)
    server.get_mount_points().add_factory("/mvd", factory)
    if not server.attach(None):
        sys.exit(f"Cannot listen on {given.bind}:{given.port}.")
    print(f"rtsp://{given.bind}:{server.get_bound_port()}/mvd", flush=True)
    GLib.MainLoop().run()


if __name__ == "__main__":
    main()
