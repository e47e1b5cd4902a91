# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pictures in files, arrays and videos, in any of the layouts."""
from __future__ import annotations

import functools
import itertools
import re
from typing import Callable, Iterator, Optional

from ..arguments import Array
from ..errors import Error
from . import arrays, pictures, video
from .calibration import calibration_among
from .choice import choose_streams, kind_named
from .layouts import layout_of
from .listing import Entry, Stream, streams_of
from .pairing import captures
from .scene import Layout, Scene, told_table
from .source import PICTURES, SECOND, Recording, Request, Shot, listed, rate_of
from .times import apply_times, fill_times, find_times
from .trajectories import apply_poses, find_poses
from .tree import Tree

_NEITHER = re.compile(r"mask|label|seg(?![a-z])|segment|normal|instance|semantic|flow|preview|(?<![a-z])vis", re.I)


def _streams(tree: Tree, layout: Layout, request: Request) -> tuple[dict[str, Stream], arrays.Arrays]:
    names = [name for name in tree.names if name.lower().endswith(pictures.SUFFIXES + layout.suffixes)]
    stacks = arrays.Arrays(tree, request)
    names = [name for name in names if re.search(r"\d", name) or not stacks.take_over([name])]
    found = {pattern: Stream(entries, kind_named(pattern)) for pattern, entries in streams_of(names).items()
             if not stacks.take_over([entry.name for entry in entries])}
    # Other files are opened only for what the picture files lack.
    deep = [stream for stream in found.values() if stream.kind == "depth" and len(stream.entries) > 1]
    asked = any(wanted != "none" and not any(wanted.strip("/") in name for name in found)
                for wanted in request.streams.values())
    if not deep or asked:
        stacks.open_all()
    found.update(stacks.streams)
    if not deep or asked or ("color" not in request.streams and all(each.kind != "color" for each in found.values())):
        found.update(video.streams_in(tree, request))
    return found, stacks


def _loaders(tree: Tree, stream: Stream, kind: str,
             decode: Callable[[bytes, str, Entry], Array]) -> Iterator[Callable[[], Array]]:
    def of_file(entry: Entry) -> Array:
        return decode(tree.read(entry.name), kind, entry)

    def of_part(load: Callable[[], Array]) -> Array:
        return pictures.as_kind(load(), kind)

    if stream.pictures:
        return (functools.partial(of_part, load) for load in stream.pictures())
    return (functools.partial(of_file, entry) for entry in stream.entries)


def _candidates(tree: Tree, streams: dict[str, Stream], request: Request) -> dict[str, list[str]]:
    """By their names, and where those say nothing, by their first pictures."""
    named = {kind: [name for name in streams if streams[name].kind == kind] for kind in PICTURES}
    unnamed = [name for name in streams if not streams[name].kind and (len(streams) == 1 or not _NEITHER.search(name))]
    bytes_a_sample, complaints = {}, []
    for name in named["depth"] + unnamed:
        shown = tree.shown(streams[name].part or streams[name].entries[0].name)
        try:
            load = next(_loaders(tree, streams[name], "depth", lambda data, kind, _: pictures.read(data, kind)))
            bytes_a_sample[name] = load().itemsize
        except pictures.NotDepth as error:
            bytes_a_sample[name] = 0
            complaints.append(f"{shown}: {error}")
        except Exception as error:  # Decoders of damaged pictures raise what they like.
            if (name in named["depth"] or len(streams) == 1) and "depth" not in request.streams:
                raise Error(f"{shown}: {error}") from None
    deep = [name for name, size in bytes_a_sample.items() if size > 1]
    depth = [name for name in named["depth"] if name in deep] or deep or \
        [name for name in named["depth"] or list(streams) * (len(streams) == 1) if bytes_a_sample.get(name)]
    if not depth and complaints and "depth" not in request.streams and (named["depth"] or len(streams) == 1):
        raise Error(complaints[0])
    plainly = [name for name in depth if name.lower().startswith("depth/*")]
    colour = named["color"] or [name for name in unnamed if bytes_a_sample.get(name, 2) < 2]
    # A video that nothing calls the colour must at least be as long as the depth.
    lengths = {len(streams[name].entries) for name in depth}
    colour = [name for name in colour if named["color"] or not streams[name].shown_ns
              or len(streams[name].entries) in lengths]
    found = {**named, "depth": plainly if len(plainly) == 1 else depth, "color": colour}
    # One picture beside many maps is a preview.
    if any(len(streams[name].entries) > 1 for name in depth):
        found = {kind: [name for name in names if "*" in name or len(streams[name].entries) > 1]
                 for kind, names in found.items()}
    return found


def _scene(tree: Tree, found: dict[str, Stream], layout: Layout, request: Request) -> Scene:
    own = layout.candidates(list(found))
    if "depth" in own:
        usual = {kind: [name for name in found if found[name].kind == kind] for kind in PICTURES}
    else:
        usual = _candidates(tree, found, request)
    chosen = choose_streams({**usual, **own}, found, request)
    for kind, name in chosen.items():
        stream = found[name]
        for part in [stream.part] if stream.part else (entry.name for entry in stream.entries):
            request.account.use(part, kind)
    return Scene(tree, request, {kind: found[name] for kind, name in chosen.items()}, chosen)


def _apply_given_lists(scene: Scene, what: str) -> None:
    path, request = scene.request.lists[what], scene.request
    request.account.withdraw(what)
    try:
        table = told_table(path.read_bytes(), str(path), request)
        if what == "times":
            apply_times(scene, str(path), table)
        else:
            apply_poses(scene, str(path), table)
    except (ValueError, ArithmeticError) as error:
        raise Error(f"--{what} {path} cannot be used: {error}.") from None
    own = [name for name in scene.tree.matching(re.escape(path.name)) if path.samefile(scene.tree.path(name))]
    request.account.use(own[0] if own else str(path), what)


def _describe(scene: Scene, layout: Layout, stacks: arrays.Arrays) -> None:
    """The user's lists count first, then the layout, then whatever lies beside the pictures."""
    request, account = scene.request, scene.request.account
    layout.describe(scene)
    stacks.describe(scene)
    if "times" in request.lists:
        _apply_given_lists(scene, "times")
    elif request.wants("times") and not account.used_for("times"):
        find_times(scene)
    if all(stream.shown_ns for stream in scene.streams.values()) and scene.depths[0].time_ns is None:
        for stream in scene.streams.values():
            for entry, time in zip(stream.entries, stream.shown_ns):
                entry.time_ns = time
    fill_times(scene)
    if "poses" in request.lists:
        for entry in scene.entries():
            entry.pose = None
        _apply_given_lists(scene, "poses")
    elif request.wants("poses") and not account.used_for("poses"):
        find_poses(scene)
    lost = sum(entry.pose is None for entry in scene.depths)
    if lost and (lists := account.used_for("poses")) and "poses" not in request.without:
        request.tell("poses-missing", f"There is no pose for {lost} of {len(scene.depths)} depth maps in "
                     f"{listed(lists, 2)}.")
    _find_lenses(scene, layout)


def _find_lenses(scene: Scene, layout: Layout) -> None:
    request = scene.request
    if not request.wants("lenses"):
        request.account.withdraw("lenses")
        return
    if scene.calibration or any(entry.camera for entry in scene.entries()):
        return
    # Several datasets keep one for all the sequences of a scene.
    shared = [name for name in ["../camera-intrinsics.txt"] if scene.tree.has(name)]
    scene.calibration = calibration_among(scene.tree, scene.near() + shared, request)
    if not scene.calibration and (lens := scene.usual_lens) and lens.intrinsics:
        first = next(_loaders(scene.tree, scene.streams["depth"], "depth", scene.decode))()
        if first.shape[::-1] == lens.size:
            scene.set_lens(lens)
            request.tell("lens-from-layout", f"Took the lens that is published for {layout.title}: "
                         + ", ".join(f"{figure:g}" for figure in lens.intrinsics) + ".",
                         "{calibration} or {intrinsics} gives another.")


def _places(scene: Scene) -> Optional[dict[str, list[int]]]:
    """None to pair by time. Otherwise by number, or else by name."""
    streams = {kind: each.entries for kind, each in scene.streams.items()}
    names, request = scene.patterns, scene.request
    for field in ("number",) if scene.by_number else ("time_ns", "number"):
        places = {kind: [getattr(entry, field) for entry in entries] for kind, entries in streams.items()}
        if all(None not in own for own in places.values()):
            break
    else:
        order = sorted({entry.label for entries in streams.values() for entry in entries})
        rank = {label: index for index, label in enumerate(order)}
        field, places = "name", {kind: [rank[entry.label] for entry in entries] for kind, entries in streams.items()}
        if len(scene.depths) > 1 and scene.depths[0].time_ns is None:
            request.tell("order-assumed", f"The names of {names['depth']} have no one count or time, so the frames "
                         "are in the order of the names.")
    for kind, stream in scene.streams.items():
        # An array or a video has no numbers of its own.
        if stream.part and field != "time_ns" and (kind != "depth" or len(streams) == 1):
            depth = places["depth"]
            places[kind] = depth if len(stream.entries) == len(depth) else \
                [index + (depth[0] == 1) for index in range(len(stream.entries))]
            if len(stream.entries) != len(depth):
                request.tell("list-uneven", f"{names[kind]} has {len(stream.entries)} pictures for {len(depth)} depth "
                             "maps, which take them by their numbers.")
    depth = places["depth"]
    for kind, own in places.items():
        slack = SECOND if field == "time_ns" else 0
        alone = len(set(depth) - set(own))
        if len(own) == len(depth) == 1:
            continue
        if min(own) > max(depth) + slack or max(own) < min(depth) - slack or (field == "name" and alone == len(depth)):
            raise Error(f"{names[kind]} and {names['depth']} have no times or numbers in common, so they cannot be "
                        f"paired. Number them alike, or leave the first out with --{kind} none.")
        if alone and field != "time_ns":
            request.tell("partners-missing", f"{alone} of {len(depth)} depth maps have no picture of their own {field} "
                         f"in {names[kind]}, and get the nearest.")
    return None if field == "time_ns" else places


def read(tree: Tree, request: Request) -> Recording:
    layout = layout_of(tree, request.layout)
    found, stacks = _streams(tree, layout, request)
    if not found:
        faults = [f" {part.name}: {part.fault}" for part in request.account.parts.values() if part.fault]
        raise Error(f"{tree.shown(tree.names[0]) if len(tree.names) == 1 else tree.root} holds no pictures (PNG, TIFF, "
                    "PGM, PFM, EXR or NPY files, arrays of them, or a video)." + "".join(faults[:1]))
    scene = _scene(tree, found, layout, request)
    _describe(scene, layout, stacks)
    places = _places(scene)

    def shots(kind: str) -> Iterator[Shot]:
        stream = scene.streams[kind]
        own = places[kind] if places else itertools.repeat(None)
        loaders = _loaders(tree, stream, kind, scene.decode)
        for index, (entry, place, load) in enumerate(zip(stream.entries, own, loaders)):
            name = f"{tree.shown(stream.part)}, picture {index}" if stream.part else tree.shown(entry.name)
            yield Shot(name, place, load, entry.time_ns, entry.camera, entry.pose, entry.scale)

    files = {entry.name for entry in scene.entries()}
    return Recording(
        captures({kind: shots(kind) for kind in scene.streams}, request), maps=len(scene.depths),
        source_bytes=sum(size for name, size in tree.sizes.items() if name in files or stacks.holder_of(name) in files),
        fps=scene.fps or rate_of([entry.time_ns or 0 for entry in scene.depths[:100]]), meaning=scene.meaning,
        usual_scale=(layout.scale, layout.title) if layout.scale else None, calibration=scene.calibration,
        tracked=any(entry.pose is not None for entry in scene.depths),
        layout=f"{layout.title} (--layout {layout.name})")
