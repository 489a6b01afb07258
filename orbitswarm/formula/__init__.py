"""From the text of formulas to one expression graph, and from there to machine code.

Text is parsed against a closed grammar. It is never executed, and no part of it reaches the compiler.
"""
