"""Small network files, and helpers that write and read them."""

import io
import zipfile

from scipy.io import savemat

from engine.formats.networks.reader import read_network

TABLES = """bus,name,load_mw
1,Zürich,0
2,Town,120.5
3,Hospital,15

from_bus,to_bus,reactance_pu,rating_mw
1,2,0.1,60
1,3,0.1,100
2,3,0.1,100

bus,capacity_mw
1,200
"""


def read(content, name="upload"):
    return read_network(content if isinstance(content, bytes) else content.encode(), name)


def mat(variables, **options):
    savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.csv", content)
    return file.getvalue()
