#!/usr/bin/env bash
# Installs a wheel, an sdist and a git URL outside the checkout, and sums with each.
# Usage: tests/installs.sh PYTHON [SAGE [OTHER]]. PYTHON has passagemath and build; OTHER runs the checker alone.
set -euo pipefail
python=$(realpath --no-symlinks "$1")
sage=${2:-}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$python" -m build --outdir "$work/dist" "$(dirname "$0")/.." >"$work/log" 2>&1 || { cat "$work/log"; exit 1; }
cd "$work"
mkdir repository
tar -xzf dist/*.tar.gz -C repository --strip-components=1
git -C repository init --quiet
git -C repository add .
git -C repository -c user.name=test -c user.email=test@example.invalid commit --quiet --message "The sources"

program='
import pathlib, sys
import sage_hypersum
from sage.all import SR, binomial
folder = pathlib.Path(sage_hypersum.__file__).parent
assert folder.parent == pathlib.Path(sys.argv[1]) and (folder / "py.typed").exists(), folder
n, k = SR.var("n k")
assert repr(sage_hypersum.hypersum(binomial(n, k) ** 2, (k, 0, n))) == "binomial(2*n, n)"
(proof := sage_hypersum.closed_form(binomial(n, k) ** 2, (k, 0, n)).proof()).export("proof.json")
assert proof.verify()
'

for source in "$work"/dist/*.whl "$work"/dist/*.tar.gz "git+file://$work/repository"; do
    target=$(mktemp -d -p "$work")
    "$python" -m pip install --quiet --target "$target" "$source"
    PYTHONPATH=$target "$python" -c "$program" "$target"
    echo "passagemath: ${source##*/} works"
    if [ -n "$sage" ]; then
        DOT_SAGE=$(mktemp -d -p "$work")
        export DOT_SAGE
        target=$("$sage" -python -m site --user-site)
        "$sage" -pip install --quiet --root-user-action=ignore --target "$target" "$source"
        PYTHONPATH='' "$sage" -python -c "$program" "$target"
        echo "Sage: ${source##*/} works"
    fi
done

"${3:-$python}" -m venv alone
alone/bin/pip install --quiet "$(echo dist/*.whl)[check]"
alone/bin/hypersum-check proof.json
