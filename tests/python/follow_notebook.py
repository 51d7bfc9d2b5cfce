"""Follows the notebook's tutorial in the present folder, which holds wheels/. packaging/check-wheels runs it."""

import subprocess

import nbclient
import nbformat
from tutorial import steps_of

PROMISED_IN_WORDS = """
import sys
assert labckf.__file__.startswith(sys.prefix)
assert result.figures["mi"].mean > result.figures["baselines.qam.mi"].mean
assert len(result.points) == 16
"""

install, *cells = steps_of("notebook.md")
install.assert_promises_kept(subprocess.check_output(["/bin/sh", "-ec", install.code], text=True))

notebook = nbformat.v4.new_notebook()
notebook.cells = [nbformat.v4.new_code_cell(code) for code in [*(cell.code for cell in cells), PROMISED_IN_WORDS]]
nbclient.execute(notebook, timeout=600, startup_timeout=600)
for step, cell in zip(cells, notebook.cells):
    shown = [output.data for output in cell.outputs if "data" in output]
    step.assert_promises_kept("\n".join(each["text/plain"] for each in shown))
    assert any("image/png" in each for each in shown), f"No picture after:\n{step.code}"
assert "<img" in notebook.cells[0].outputs[-1].data["text/html"]
