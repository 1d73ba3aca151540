"""Reads, writes and checks OVF files with Python's Protobuf."""

import struct
import subprocess
from pathlib import Path
from typing import Any

from google.protobuf import descriptor_pb2, message_factory  # type: ignore


def _messages() -> Any:
    here = Path(__file__).parent
    command = ["protoc", f"-I{here}", "--descriptor_set_out=/dev/stdout", "ovf.proto"]
    files = descriptor_pb2.FileDescriptorSet.FromString(subprocess.run(command, check=True, capture_output=True).stdout)
    return message_factory.GetMessages(files.file)


_MESSAGES = _messages()
Table, Job, Marking, Plane, Block = (_MESSAGES[f"machine.{name}"] for name in ("Table", "Job", "Marking", "Plane", "Block"))

# Each plane with its blocks.
Planes = list[tuple[Any, list[Any]]]


def delimited(message: Any) -> bytes:
    data: bytes = message.SerializeToString()
    size, head = len(data), b""
    while size >= 128:
        head += bytes([size & 127 | 128])
        size >>= 7
    return head + bytes([size]) + data


def undelimited(data: bytes, at: int) -> tuple[bytes, int]:
    """A message's bytes, and where they end."""
    size = shift = 0
    while data[at] >= 128:
        size |= (data[at] & 127) << shift
        at, shift = at + 1, shift + 7
    size |= data[at] << shift
    assert at + 1 + size <= len(data)
    return data[at + 1 : at + 1 + size], at + 1 + size


def write(job: Any, planes: Planes) -> bytes:
    data = bytearray(b"LVF!" + bytes(8))

    def put(message: Any) -> int:
        at = len(data)
        data.extend(delimited(message))
        return at

    starts = []
    for number, (plane, blocks) in enumerate(planes):
        starts.append(len(data))
        data.extend(bytes(8))
        items = [put(block) for block in blocks]
        plane.number, plane.blocks = number, len(blocks)
        struct.pack_into("<q", data, starts[-1], put(Table(shell=put(plane), items=items)))
    job.planes = len(planes)
    struct.pack_into("<q", data, 4, put(Table(shell=put(job), items=starts)))
    return bytes(data)


def read(data: bytes) -> tuple[Any, Planes]:
    def get(kind: Any, at: int) -> Any:
        return kind.FromString(undelimited(data, at)[0])

    def table(pointer: int) -> Any:
        return get(Table, struct.unpack_from("<q", data, pointer)[0])

    assert data[:4] == b"LVF!"
    tables = map(table, table(4).items)
    return get(Job, table(4).shell), [(get(Plane, t.shell), [get(Block, at) for at in t.items]) for t in tables]


def faults(data: bytes) -> list[str]:
    """What the PlausibilityChecker of OpenVectorFormatTools would find, with all its checks on.

    Its warnings of empty planes and blocks, and of open line sequences, start with "doubt".
    """
    job, planes = read(data)
    found = [] if job.planes == len(planes) else ["the number of planes"]
    for number, (plane, blocks) in enumerate(planes):
        rules = {"its number": plane.number == number, "its number of blocks": plane.blocks == len(blocks)}
        found += [f"plane {number}: {name}" for name, holds in rules.items() if not holds]
        found += [] if blocks else [f"doubt: plane {number} is empty"]
        for block in blocks:
            kind = block.WhichOneof("data")
            rules = {
                "marking key": block.marking in job.markings,
                "metadata": block.HasField("facts") and plane.HasField("facts"),
                "part key": block.facts.part in job.parts,
                "patch key": block.facts.patch in plane.facts.patches,
                "contour index": block.facts.contour < len(plane.facts.contours),
            }
            found += [f"plane {number}: a block's {name}" for name, holds in rules.items() if not holds]
            if kind is None or (kind in ("line", "hatches", "points") and not getattr(block, kind).xy):
                found.append(f"doubt: plane {number} has an empty block")
            elif kind == "line" and block.line.xy[:2] != block.line.xy[-2:]:
                found.append(f"doubt: plane {number} has an open line sequence")
    return found
