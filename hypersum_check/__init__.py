"""
Checks an exported proof of sage_hypersum: ``python -m hypersum_check FILE``.

It needs python-flint and nothing else, searches for nothing, and trusts nothing in the file. The command is the
interface; the modules are private. Read them in this order:

- ``syntax``: text to trees
- ``regions``, ``polynomials``, ``rationals``, ``zeros``: linear inequalities, and rational functions on them
- ``terms``, ``functions``, ``sequences``, ``reading``: trees to terms on regions
- ``pieces``: the test that a sum of sums is zero
- ``claims``, ``induction``, ``steps``, ``witnesses``, ``documents``: the rules of a proof
- ``watch``: the limit on the time
"""
