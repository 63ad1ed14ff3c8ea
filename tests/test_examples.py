"""The README's examples and the notebooks run. Sage's doctester runs those of the manual."""

import doctest
import json
import re
import sys
from pathlib import Path

import pytest
import sage.all
from sage.repl.preparse import preparse

import sage_hypersum

ROOT = Path(__file__).parent.parent


def test_the_examples_of_the_readme():
    blocks = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL))
    source = re.sub(r"(?m)^sage: (.*)", lambda match: ">>> " + preparse(match[1]), blocks)
    test = doctest.DocTestParser().get_doctest(source, dict(vars(sage.all)), "README", None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert not failed and attempted >= 5


def test_the_reference_has_every_public_name():
    listed = re.findall(r"\.\. auto\w+:: (\w+)", (ROOT / "doc" / "reference.rst").read_text())
    assert sorted(listed) == sorted(sage_hypersum.__all__)


def executed(notebook, folder):
    """The notebook after a run in the Sage kernel of this Python. ``folder`` must be on Jupyter's path."""
    from nbclient import NotebookClient

    command = [sys.executable, "-m", "sage.repl.ipython_kernel", "-f", "{connection_file}"]
    (folder / "kernels" / "tested").mkdir(parents=True)
    (folder / "kernels" / "tested" / "kernel.json").write_text(json.dumps({"argv": command, "display_name": "Sage"}))
    return NotebookClient(notebook, kernel_name="tested", timeout=600, record_timing=False).execute()


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "examples").glob("*.ipynb")))
def test_a_notebook_runs_and_gives_its_stored_results_typeset(name, tmp_path, monkeypatch):
    pytest.importorskip("nbclient")
    import nbformat

    def results(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
        return [output["data"] for output in outputs if "data" in output and "image/png" not in output["data"]]

    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    stored, fresh = (nbformat.read(ROOT / "examples" / f"{name}.ipynb", 4) for _ in range(2))
    found = results(executed(fresh, tmp_path))
    assert found and all("text/latex" in data for data in found)
    assert [data["text/plain"] for data in found] == [data["text/plain"] for data in results(stored)]
