"""Builds 3MF and ILT files."""

import io
import itertools
import zipfile

from harness import Corner

CORE = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
PRODUCTION = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06"
SLICE = "http://schemas.microsoft.com/3dmanufacturing/slice/2015/07"
RELATIONS = """<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="a" Target="/3D/main.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"""


def archive(members: dict[str, str | bytes]) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as file:
        for name, content in members.items():
            file.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def mesh(corners: list[Corner], triangles: list[tuple[int, int, int]]) -> str:
    vertices = "".join('<vertex x="{}" y="{}" z="{}"/>'.format(*corner) for corner in corners)
    faces = "".join('<triangle v1="{}" v2="{}" v3="{}"/>'.format(*triangle) for triangle in triangles)
    return f"<mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh>"


def box_mesh(low: Corner, high: Corner) -> str:
    quads = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    triangles = [triangle for a, b, c, d in quads for triangle in ((a, b, c), (a, c, d))]
    return mesh(list(itertools.product(*zip(low, high))), triangles)


def model(resources: str, build: str = '<item objectid="1"/>', unit: str = "millimeter") -> str:
    spaces = f'xmlns="{CORE}" xmlns:p="{PRODUCTION}" xmlns:s="{SLICE}"'
    return f'<model unit="{unit}" {spaces}><resources>{resources}</resources><build>{build}</build></model>'


def three_mf(main: str, **others: str) -> bytes:
    more = {f"3D/{name}.model": text for name, text in others.items()}
    return archive({"_rels/.rels": RELATIONS, "3D/main.model": main, **more})


def cli(*commands: str, header: str = "") -> str:
    start = f"$$HEADERSTART\n$$ASCII\n$$UNITS/1\n{header}$$HEADEREND\n$$GEOMETRYSTART\n"
    return start + "".join(f"$${command}\n" for command in commands) + "$$GEOMETRYEND\n"
