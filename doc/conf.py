"""The settings of the manual. Its pictures are drawn by the package while it is built."""

from pathlib import Path
from typing import ClassVar

from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers import PythonLexer
from pygments.token import Generic
from sage.all import SR, binomial

import sage_hypersum
from sage_hypersum import StructureSet, plot_structure_set, plot_support

project = "sage_hypersum"
version = release = sage_hypersum.__version__
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax"]
default_role = "math"
highlight_language = "sage"
html_theme = "furo"
html_title = project
html_static_path = ["static"]
html_css_files = ["wrap.css"]
pygments_style = "friendly"
html_show_copyright = False
add_module_names = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True, "inherited-members": "SageObject, tuple, BaseException"}


class SessionLexer(RegexLexer):
    tokens: ClassVar = {
        "root": [(r"(sage: |\.{4}: )(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))), (r".*\n", Generic.Output)]
    }


def draw(app):
    folder = Path(app.srcdir) / "pictures"
    folder.mkdir(exist_ok=True)
    n, i = SR.var("n i")
    plot_structure_set(StructureSet.box(2, 2), binomial(3 * n, i) ** 2, n, [i]).save(str(folder / "hull.png"))
    plot_support(binomial(n, i) / (i - 3), (n, -5, 8), (i, -3, 8)).save(str(folder / "support.png"))


def setup(app):
    app.add_lexer("sage", SessionLexer)
    app.connect("builder-inited", draw)
