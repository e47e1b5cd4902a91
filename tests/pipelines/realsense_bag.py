# SPDX-License-Identifier: LGPL-2.1-or-later
"""Has the RealSense SDK record arrays as a camera's bag. Run it as a program: LIBRARY CLIP.npz BAG"""
import ctypes as c
import sys
import time

import numpy as np

DEPTH, COLOR, INFRARED = 1, 2, 3
Z16, RGB8, Y8 = 1, 5, 9
GLOBAL_TIME, BROWN_CONRADY, DEPTH_UNITS, SERIAL = 2, 4, 28, 1
DEPTH_SCALE = 4000
#: fx, fy, cx and cy, as shares of the width.
LENSES = {"depth": (0.625, 0.75, 0.5, 0.375), "color": (0.875, 1, 0.53125, 0.34375)}
DISTORTION = (0.125, -0.25, 0.0078125, 0.015625, 0.5)
#: From the depth camera's frame to the colour camera's.
TO_COLOR = np.array([[0.96, -0.28, 0, 0.015], [0.28, 0.96, 0, 0.002], [0, 0, 1, -0.001], [0, 0, 0, 1]])


def time_ns(index, kind):
    return 1_700_000_000_000_000_000 + index * 33_250_000 + (2_500_000 if kind == "color" else 0)


def structure(*types):
    return type("Structure", (c.Structure,), {"_fields_": [(f"field{at}", kind) for at, kind in enumerate(types)]})


Intrinsics = structure(c.c_int, c.c_int, *[c.c_float] * 4, c.c_int, c.c_float * 5)
Stream = structure(*[c.c_int] * 8, Intrinsics)
Extrinsics = structure(c.c_float * 9, c.c_float * 3)
Callback = c.CFUNCTYPE(None, c.c_void_p)
Picture = structure(c.c_void_p, Callback, c.c_int, c.c_int, c.c_double, c.c_int, c.c_int, c.c_void_p, c.c_float)


def record(library, clip, path):
    sdk = c.CDLL(library)

    def call(name, *arguments):
        function, error = getattr(sdk, f"rs2_{name}"), c.c_void_p()
        function.restype = c.c_void_p
        result = c.c_void_p(function(*arguments, c.byref(error)))
        sdk.rs2_get_error_message.restype = c.c_char_p
        assert not error, sdk.rs2_get_error_message(error)
        return result

    device = call("create_software_device")
    call("software_device_register_info", device, SERIAL, b"12345")
    stereo, rgb = (call("software_device_add_sensor", device, name) for name in (b"Stereo Module", b"RGB Camera"))
    call("software_sensor_add_read_only_option", stereo, DEPTH_UNITS, c.c_float(1 / DEPTH_SCALE))
    kinds = {"depth": (stereo, DEPTH, 0, Z16, 2), "infrared": (stereo, INFRARED, 1, Y8, 1),
             "color": (rgb, COLOR, 0, RGB8, 3)}
    profiles = {}
    for name, (sensor, stream, index, pixel_format, pixel_bytes) in kinds.items():
        height, width = clip[name].shape[1:3]
        fx, fy, cx, cy = (share * width for share in LENSES.get(name, LENSES["depth"]))
        lens = Intrinsics(width, height, cx, cy, fx, fy, BROWN_CONRADY, DISTORTION if name == "color" else (0,) * 5)
        profiles[name] = call("software_sensor_add_video_stream", sensor,
                              Stream(stream, index, stream, width, height, 30, pixel_bytes, pixel_format, lens))
    for name, move in (("color", TO_COLOR), ("infrared", np.eye(4))):
        call("register_extrinsics", profiles["depth"], profiles[name],
             Extrinsics(tuple(move[:3, :3].T.ravel()), tuple(move[:3, 3])))

    recorder = call("create_record_device", device, path.encode())
    listed = call("query_sensors", recorder)
    sensors = [call("create_sensor", listed, index) for index in range(2)]
    release, keep = Callback(lambda frame: sdk.rs2_release_frame(c.c_void_p(frame))), Callback(lambda pixels: None)
    for sensor, names in zip(sensors, (("depth", "infrared"), ("color",))):
        call("open_multiple", sensor, (c.c_void_p * len(names))(*map(profiles.get, names)), len(names))
        call("start", sensor, release, None)
    for index in range(len(clip["depth"])):
        for name, (sensor, _, _, _, pixel_bytes) in kinds.items():
            pixels = clip[name][index]
            call("software_sensor_on_video_frame", sensor,
                 Picture(pixels.ctypes.data, keep, pixels.strides[0], pixel_bytes, time_ns(index, name) / 1e6,
                         GLOBAL_TIME, index, profiles[name], 1 / DEPTH_SCALE))
        # The recorder drops what it has no time to write.
        time.sleep(0.03 + clip["depth"][0].size / 2e6)
    time.sleep(0.5)
    for sensor in sensors:
        call("stop", sensor)
        call("close", sensor)
        sdk.rs2_delete_sensor(sensor)
    sdk.rs2_delete_sensor_list(listed)
    sdk.rs2_delete_device(recorder)


if __name__ == "__main__":
    record(sys.argv[1], dict(np.load(sys.argv[2])), sys.argv[3])
