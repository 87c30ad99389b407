"""Execute the notebooks, store their outputs, and redraw the picture of docs/plots.md."""

import base64
import io
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from PIL import Image

NOTEBOOKS = sorted(Path(__file__).parent.glob("*.ipynb"))
DOCS = Path(__file__).parent.parent / "docs"
COMPILE_NOTICE = "bsgo: compiling"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def executed(path):
    """The notebook with fresh outputs, and nothing about this machine or this run."""
    notebook = nbformat.read(path, as_version=4)
    # Without installed kernels to choose from, "python3" is the running interpreter.
    specs = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=specs)
    client = NotebookClient(
        notebook, km=manager, timeout=600, record_timing=False, coalesce_streams=True
    )
    with tempfile.TemporaryDirectory() as folder:
        if os.name == "posix":  # a socket in a private folder, in place of an unencrypted port
            manager.transport, manager.ip = "ipc", os.path.join(folder, "kernel")
        client.execute(cwd=folder, cleanup_kc=True)
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = list(cleaned(cell.outputs, path))
    return notebook


def cleaned(outputs, path):
    for output in outputs:
        if output.get("name") == "stderr":
            if any(not line.startswith(COMPILE_NOTICE) for line in output.text.splitlines()):
                raise RuntimeError(f"{path.name} wrote to stderr: {output.text}")
            continue
        if "image/png" in output.get("data", {}):
            picture = with_palette(base64.b64decode(output.data["image/png"]))
            output.data["image/png"] = base64.b64encode(picture).decode()
        yield output


def with_palette(png):
    """A drawing has few colours, and with a palette it takes a third of the space."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    smaller = io.BytesIO()
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(smaller, "PNG", optimize=True)
    return smaller.getvalue()


def search_picture():
    """What the page's first example saves."""
    page = (DOCS / "plots.md").read_text(encoding="utf-8")
    example = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-c", example], cwd=folder, check=True)
        return with_palette(Path(folder, "search.png").read_bytes())


if __name__ == "__main__":
    for notebook_path in NOTEBOOKS:
        nbformat.write(executed(notebook_path), notebook_path)
        print(f"{notebook_path.name}: {notebook_path.stat().st_size // 1000} kB")
    (DOCS / "images" / "search.png").write_bytes(search_picture())
